// Whether a mesh is closed, without keeping its edges. Round a vertex that triangles enclose, each neighbour comes after it
// in one triangle and before it in another, so the differences of their numbers add up to nothing.

import { release } from '../core/release.js';
import { BORDER, type CulledPatch } from './patch.js';

function sumRounds(triangles: Uint32Array, numbers: Int32Array, sums: Int32Array): void {
  for (let at = 0; at < triangles.length; at += 3) {
    const a = triangles[at];
    const b = triangles[at + 1];
    const c = triangles[at + 2];
    sums[a] += numbers[b] - numbers[c];
    sums[b] += numbers[c] - numbers[a];
    sums[c] += numbers[a] - numbers[b];
  }
}

function hasOpenVertex(sums: Int32Array, { patch: { pieceOf }, keep }: CulledPatch): boolean {
  for (let vertex = 0; vertex < sums.length; vertex++) if (sums[vertex] !== 0 && keep[pieceOf[vertex]]) return true;
  return false;
}

function countUp(numbers: Int32Array): void {
  for (let vertex = 0; vertex < numbers.length; vertex++) numbers[vertex] = vertex;
}

export class Closure {
  #isOpen = false;
  /** Of the vertices that patches share, each times its own number. */
  #shared = 0;

  get isClosed(): boolean {
    return !this.#isOpen && this.#shared === 0;
  }

  add(culled: CulledPatch): void {
    if (this.#isOpen) return;
    const { triangles, border, pieceOf } = culled.patch;
    const [numbers, sums] = [new Int32Array(pieceOf.length), new Int32Array(pieceOf.length)];
    countUp(numbers);
    // A shared vertex has the same number in every patch. Where patches end, the shared vertices' neighbours are shared too.
    for (let row = 0; row < border.length; row += BORDER.length) {
      let hash = 0;
      for (let word = BORDER.key; word < BORDER.vertex; word++)
        hash = Math.imul(hash ^ (hash >>> 15) ^ border[row + word], 0x2c1b3c6d);
      numbers[border[row + BORDER.vertex]] = hash >>> 3;
    }
    sumRounds(triangles, numbers, sums);
    for (let row = 0; row < border.length; row += BORDER.length) {
      const vertex = border[row + BORDER.vertex];
      if (culled.keep[pieceOf[vertex]])
        this.#shared = (this.#shared + Math.imul(sums[vertex], numbers[vertex] >>> 9)) | 0;
      sums[vertex] = 0;
    }
    this.#isOpen = hasOpenVertex(sums, culled);
    release(numbers, sums);
  }
}
