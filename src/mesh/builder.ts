// Makes a patch of vertices and triangles, for the methods that contour outside the kernel.

import { mapAttributes } from './attributes.js';
import { borderOf, faceNormal, normalise } from './part.js';
import { BORDER, type Patch } from './patch.js';

/** As in the kernel, areas are whole numbers of these to a square voxel, so that they add up alike in any order. */
const AREA_STEPS = 1024;

/**
 * Four cells lie in a ring round a vertex, and `defined` has a bit for each that makes triangles. Returns the bits of
 * those that share the vertex with `cell`: two that touch only there get a vertex each, or it would not be manifold.
 */
export function fanOf(defined: number, cell: number): number {
  return defined === 0b0101 || defined === 0b1010 ? 1 << cell : defined;
}

export function cellsInFan(fan: number): number {
  return (fan & 1) + ((fan >> 1) & 1) + ((fan >> 2) & 1) + (fan >> 3);
}

export class PatchBuilder {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  /** The caller fills each in for every vertex, or for none. */
  readonly attributes = mapAttributes((): number[] => []);
  readonly #triangles: number[] = [];
  readonly #rows = new Map<number, number[]>();

  /** The normal may have any length. */
  addVertex(position: ArrayLike<number>, normal: ArrayLike<number>): number {
    const length = Math.hypot(normal[0], normal[1], normal[2]) || 1;
    this.normals.push(normal[0] / length, normal[1] / length, normal[2] / length);
    return this.positions.push(position[0], position[1], position[2]) / 3 - 1;
  }

  /** For a vertex that other patches may have too, under this key. That many cells use it in all. */
  share(vertex: number, key: number[], uses: number): void {
    this.#rows.set(vertex, [...key, vertex, uses, 0]);
  }

  /** Call it once for each lattice cell that uses the vertex. */
  use(vertex: number): void {
    const row = this.#rows.get(vertex);
    if (row) row[BORDER.usesHere]++;
  }

  addTriangle(a: number, b: number, c: number): void {
    this.#triangles.push(a, b, c);
  }

  #labelPieces(): { pieceOf: Uint32Array; pieces: number } {
    const parents = new Uint32Array(this.positions.length / 3).map((_, vertex) => vertex);
    function rootOf(vertex: number): number {
      let at = vertex;
      while (parents[at] !== at) at = parents[at] = parents[parents[at]];
      return at;
    }
    for (let corner = 0; corner < this.#triangles.length; corner++) {
      const [a, b] = [rootOf(this.#triangles[corner]), rootOf(this.#triangles[corner - (corner % 3)])];
      parents[Math.max(a, b)] = Math.min(a, b);
    }
    let pieces = 0;
    for (const [vertex, parent] of parents.entries()) parents[vertex] = parent === vertex ? pieces++ : parents[parent];
    return { pieceOf: parents, pieces };
  }

  finish(voxel: number): Patch {
    const [positions, triangles] = [new Float64Array(this.positions), new Uint32Array(this.#triangles)];
    const normals = new Float32Array(this.normals);
    for (let vertex = 0; vertex < normals.length / 3; vertex++) normalise(normals, vertex);
    const { pieceOf, pieces } = this.#labelPieces();
    const [pieceAreas, face] = [new Float64Array(pieces), new Float64Array(3)];
    for (let first = 0; first < triangles.length; first += 3) {
      faceNormal({ positions, triangles }, first, face);
      const area = Math.sqrt(face[0] ** 2 + face[1] ** 2 + face[2] ** 2) / 2 / voxel ** 2;
      pieceAreas[pieceOf[triangles[first]]] += Math.round(area * AREA_STEPS) / AREA_STEPS;
    }
    return {
      positions,
      normals,
      ...mapAttributes((name) => new Uint8Array(this.attributes[name])),
      triangles,
      border: borderOf([...this.#rows.values()].filter((row) => row[BORDER.usesHere] < row[BORDER.uses])),
      pieceOf,
      pieceAreas,
    };
  }
}
