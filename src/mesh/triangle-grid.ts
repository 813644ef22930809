// Finds the triangles near a place, whatever their size. Buckets that share a slot only add candidates.
// With the k-d tree instead, whole runs with `--texture --simplify` took 25 to 30% longer.

import { triangleDistance2 } from './distance.js';
import type { Faces } from './patch.js';

export class TriangleGrid {
  /** The triangles of slot n are `members` from `starts[n]` up to `starts[n + 1]`. */
  readonly starts: Uint32Array;
  readonly members: Uint32Array;
  readonly #perBucket: number;
  readonly #mask: number;

  /** A place's slot has all triangles within `reach` of it. */
  constructor(part: Faces, reach: number, bucket: number) {
    this.#perBucket = 1 / bucket;
    const pairs: number[] = [];
    this.#mask = 2 ** 30 - 1;
    for (let first = 0; first < part.triangles.length; first += 3) this.#list(part, first, reach, pairs);
    this.#mask = 2 ** Math.ceil(Math.log2(pairs.length / 2 + 1)) - 1;
    this.starts = new Uint32Array(this.#mask + 2);
    for (let at = 0; at < pairs.length; at += 2) this.starts[pairs[at] & this.#mask]++;
    for (let slot = 1; slot < this.starts.length; slot++) this.starts[slot] += this.starts[slot - 1];
    this.members = new Uint32Array(pairs.length / 2);
    for (let at = pairs.length - 2; at >= 0; at -= 2)
      this.members[--this.starts[pairs[at] & this.#mask]] = pairs[at + 1];
  }

  #slotOfBucket(x: number, y: number, z: number): number {
    const mixed = Math.imul(x, 0x2c1b3c6d) + Math.imul(y, 0x297a2d39) + Math.imul(z, 0x1b873593);
    return (mixed ^ (mixed >>> 15)) & this.#mask;
  }

  slotOf(x: number, y: number, z: number): number {
    return this.#slotOfBucket(
      Math.floor(x * this.#perBucket),
      Math.floor(y * this.#perBucket),
      Math.floor(z * this.#perBucket),
    );
  }

  #list({ positions, triangles }: Faces, first: number, reach: number, pairs: number[]): void {
    const [a, b, c] = [3 * triangles[first], 3 * triangles[first + 1], 3 * triangles[first + 2]];
    const low = (axis: number): number =>
      Math.floor((Math.min(positions[a + axis], positions[b + axis], positions[c + axis]) - reach) * this.#perBucket);
    const high = (axis: number): number =>
      Math.floor((Math.max(positions[a + axis], positions[b + axis], positions[c + axis]) + reach) * this.#perBucket);
    const [left, front, bottom, right, back, top] = [low(0), low(1), low(2), high(0), high(1), high(2)];
    const bucket = 1 / this.#perBucket;
    // A large triangle passes through few of the buckets in its box.
    const isLarge = (right - left + 1) * (back - front + 1) * (top - bottom + 1) > 27;
    const most2 = (reach + (Math.sqrt(3) / 2) * bucket) ** 2;
    for (let z = bottom; z <= top; z++)
      for (let y = front; y <= back; y++)
        for (let x = left; x <= right; x++)
          if (
            !isLarge ||
            triangleDistance2(
              positions,
              triangles,
              first / 3,
              (x + 0.5) * bucket,
              (y + 0.5) * bucket,
              (z + 0.5) * bucket,
            ) <= most2
          )
            pairs.push(this.#slotOfBucket(x, y, z), first / 3);
  }
}
