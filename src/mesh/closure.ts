// Whether a mesh is closed, without keeping its edges. Each edge adds a number that changes sign with its direction, so
// the two sides of an edge cancel, in whichever patches they lie.

import type { CulledPatch } from './patch.js';

export class Closure {
  #sum = 0;

  get isClosed(): boolean {
    return this.#sum === 0;
  }

  add({ patch: { positions, triangles, pieceOf }, keep }: CulledPatch): void {
    const bits = new Int32Array(positions.buffer, positions.byteOffset, 2 * positions.length);
    const hashes = new Int32Array(positions.length / 3);
    for (let vertex = 0, at = 0; vertex < hashes.length; vertex++) {
      let hash = 0;
      for (const end = at + 6; at < end; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ bits[at], 0x2c1b3c6d);
      hashes[vertex] = hash;
    }
    let sum = this.#sum;
    for (let at = 0; at < triangles.length; at += 3) {
      if (!keep[pieceOf[triangles[at]]]) continue;
      const a = hashes[triangles[at]];
      const b = hashes[triangles[at + 1]];
      const c = hashes[triangles[at + 2]];
      sum = (sum + Math.imul(a >>> 9, b - c) + Math.imul(b >>> 9, c - a) + Math.imul(c >>> 9, a - b)) | 0;
    }
    this.#sum = sum;
  }
}
