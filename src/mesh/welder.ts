// Joins patches, taken in brick order, into one mesh. The result does not depend on where tiles were cut.

import type { Values } from '../core/batch.js';
import { release } from '../core/release.js';
import { attributeArrays } from './attributes.js';
import { OpenBorder } from './open-border.js';
import { BORDER, type CulledPatch, type MeshChunk, type Patch } from './patch.js';

const DROPPED = -1;

/** Returns the next free number. */
function numberRange(
  indices: Float64Array,
  start: number,
  end: number,
  first: number,
  pieceOf: Uint32Array,
  keep: Uint8Array,
): number {
  let next = first;
  for (let vertex = start; vertex < end; vertex++) indices[vertex] = keep[pieceOf[vertex]] ? next++ : DROPPED;
  return next;
}

/** The starts and ends, in turn, of the stretches of vertices numbered `first` or more. */
function runsOfNew(indices: Float64Array, first: number): number[] {
  const runs: number[] = [];
  for (let vertex = 0; vertex < indices.length; vertex++) {
    if (indices[vertex] >= first === (runs.length % 2 === 0)) runs.push(vertex);
  }
  if (runs.length % 2 === 1) runs.push(indices.length);
  return runs;
}

/** Moves the runs to the front, in place. */
function packRuns<Column extends Values>(values: Column, width: number, runs: number[]): Column {
  let length = 0;
  for (let run = 0; run < runs.length; run += 2) {
    values.copyWithin(length, width * runs[run], width * runs[run + 1]);
    length += width * (runs[run + 1] - runs[run]);
  }
  return values.subarray(0, length) as Column;
}

function keptTriangles(triangles: Uint32Array, indices: Float64Array): Uint32Array {
  let length = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    if (indices[triangles[at]] === DROPPED) continue;
    triangles[length++] = triangles[at];
    triangles[length++] = triangles[at + 1];
    triangles[length++] = triangles[at + 2];
  }
  return triangles.subarray(0, length);
}

export class Welder {
  vertices = 0;
  triangles = 0;
  readonly #welded = new OpenBorder<number>();

  /** Gives each vertex its number in the whole mesh. New vertices count on from `this.vertices`. */
  #number({ pieceOf, border }: Patch, keep: Uint8Array): Float64Array {
    const indices = new Float64Array(pieceOf.length);
    let start = 0;
    for (let row = 0; row < border.length; row += BORDER.length) {
      const vertex = border[row + BORDER.vertex];
      this.vertices = numberRange(indices, start, vertex, this.vertices, pieceOf, keep);
      const earlier = keep[pieceOf[vertex]] ? this.#welded.meet(border, row, this.vertices) : DROPPED;
      indices[vertex] = earlier ?? this.vertices++;
      start = vertex + 1;
    }
    this.vertices = numberRange(indices, start, indices.length, this.vertices, pieceOf, keep);
    return indices;
  }

  /** Uses the patch up. */
  weld({ patch, keep, texture }: CulledPatch): MeshChunk {
    const first = this.vertices;
    const indices = this.#number(patch, keep);
    const runs = runsOfNew(indices, first);
    const triangles = keep.includes(0) ? keptTriangles(patch.triangles, indices) : patch.triangles;
    release(patch.pieceOf, patch.border, patch.pieceAreas);
    this.triangles += triangles.length / 3;
    return {
      cornerClasses: patch.classes.slice(),
      positions: packRuns(patch.positions, 3, runs),
      normals: packRuns(patch.normals, 3, runs),
      ...attributeArrays((name, { width }) => packRuns(patch[name], width, runs)),
      triangles,
      indices,
      texture,
    };
  }
}
