// Joins patches, taken in brick order, into one mesh. The result does not depend on where tiles were cut.

import { release } from '../core/release.js';
import type { Spool } from '../core/spool.js';
import { Fragments, type Verdict } from './fragments.js';
import { OpenBorder } from './open-border.js';
import { BORDER, type MeshChunk, type Patch, pushPatch, shiftPatch } from './patch.js';

const DROPPED = -1;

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

export class Stitcher {
  vertices = 0;
  triangles = 0;
  readonly #fragments: Fragments;
  readonly #welded = new OpenBorder<number>();
  /** Patches behind one that has a piece whose fate a later tile decides. */
  readonly #spool: Spool;
  readonly #waiting: Verdict[] = [];

  /** `leastArea` is in square voxels. */
  constructor(leastArea: number, spool: Spool) {
    this.#fragments = new Fragments(leastArea);
    this.#spool = spool;
  }

  /** Uses the patch up, and yields whatever can now be written. */
  *add(patch: Patch): Generator<MeshChunk> {
    const verdict = this.#fragments.add(patch);
    while (this.#waiting.length > 0 && this.#fragments.isSettled(this.#waiting[0])) {
      yield this.#weld(shiftPatch(this.#spool), this.#waiting.shift() as Verdict);
    }
    if (this.#fragments.isSettled(verdict) && this.#waiting.length === 0) {
      yield this.#weld(patch, verdict);
    } else {
      pushPatch(this.#spool, patch);
      this.#waiting.push(verdict);
    }
  }

  finish(): void {
    const open = this.#fragments.openVertices;
    if (open > 0) throw new Error(`Tiles disagree about ${open} vertices on their borders.`);
  }

  /** Numbers the vertices that are new, and moves them to the front of the patch's arrays. */
  #weld(patch: Patch, { keep }: Verdict): MeshChunk {
    const { positions, normals, pieceOf, border } = patch;
    const indices = new Float64Array(pieceOf.length);
    const first = this.vertices;
    let added = 0;
    for (let vertex = 0, row = 0; vertex < indices.length; vertex++) {
      const borderRow = row < border.length && border[row + BORDER.vertex] === vertex ? row : -1;
      if (borderRow >= 0) row += BORDER.length;
      if (!keep[pieceOf[vertex]]) {
        indices[vertex] = DROPPED;
        continue;
      }
      const earlier = borderRow >= 0 ? this.#welded.meet(border, borderRow, first + added) : undefined;
      indices[vertex] = earlier ?? first + added;
      if (earlier !== undefined) continue;
      for (let part = 0; part < 3; part++) {
        positions[3 * added + part] = positions[3 * vertex + part];
        normals[3 * added + part] = normals[3 * vertex + part];
      }
      added++;
    }
    const triangles = keep.includes(0) ? keptTriangles(patch.triangles, indices) : patch.triangles;
    release(pieceOf, border, patch.pieceAreas);
    this.vertices += added;
    this.triangles += triangles.length / 3;
    return { positions: positions.subarray(0, 3 * added), normals: normals.subarray(0, 3 * added), triangles, indices };
  }
}
