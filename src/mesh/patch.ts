import type { Spool } from '../core/spool.js';

/** One tile's part of the mesh. Each array owns its buffer. */
export interface Patch {
  /** World coordinates, in the order that the tile's bricks first use them. */
  positions: Float64Array;
  normals: Float32Array;
  /** Red, green and blue, or empty. */
  colors: Uint8Array;
  /** From 0 to 255, or empty. */
  confidence: Uint8Array;
  triangles: Uint32Array;
  /** The connected piece that each vertex is in. */
  pieceOf: Uint32Array;
  /** In square voxels, and exact in sums. */
  pieceAreas: Float64Array;
  /** A row for each vertex that other tiles share, by rising vertex. */
  border: Int32Array;
}

/** A patch, and a 1 for each of its pieces that stays. */
export interface Judged {
  patch: Patch;
  keep: Uint8Array;
}

/**
 * A border row: four words of lattice key, the vertex, how often the whole mesh uses it, and how often this
 * tile does. When the tiles' uses add up, nobody else will ask for the vertex and it can be forgotten.
 */
export const BORDER = { key: 0, vertex: 4, uses: 5, usesHere: 6, length: 7 } as const;

const ARRAYS = {
  positions: Float64Array,
  normals: Float32Array,
  colors: Uint8Array,
  confidence: Uint8Array,
  triangles: Uint32Array,
  pieceOf: Uint32Array,
  pieceAreas: Float64Array,
  border: Int32Array,
} as const satisfies Record<keyof Patch, unknown>;

export function arraysOfPatch(patch: Patch): ArrayBufferView[] {
  return Object.keys(ARRAYS).map((name) => patch[name as keyof Patch]);
}

export function pushPatch(spool: Spool, patch: Patch): void {
  for (const array of arraysOfPatch(patch)) spool.push(new Uint8Array(array.buffer));
}

/** `next` gives the bytes of each array in turn. */
export function patchFrom(next: (index: number) => ArrayBufferLike): Patch {
  const arrays = Object.entries(ARRAYS).map(([name, Type], index) => [name, new Type(next(index) as ArrayBuffer)]);
  return Object.fromEntries(arrays);
}

export function shiftPatch(spool: Spool): Patch {
  return patchFrom(() => spool.shift()?.buffer as ArrayBuffer);
}

export function copyPatch(patch: Patch): Patch {
  const arrays = arraysOfPatch(patch);
  return patchFrom((index) => arrays[index].buffer.slice(0));
}

export const PATCH_ARRAYS = Object.keys(ARRAYS).length;

/** Mesh in its final order. Vertices are numbered on from the chunk before. */
export interface MeshChunk {
  positions: Float64Array;
  normals: Float32Array;
  colors: Uint8Array;
  confidence: Uint8Array;
  /** Corners as places in `indices`, which holds their numbers in the whole mesh. Those can pass 2³². */
  triangles: Uint32Array;
  indices: Float64Array;
}
