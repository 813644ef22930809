import { COLUMNS, type PointBatch } from '../core/batch.js';

const HASHED = ['position', 'normal', 'color', 'intensity', 'class'] as const;

const bits = new Float64Array(1);
const words = new Int32Array(bits.buffer);

function mix(hash: number, word: number, factor: number): number {
  const mixed = Math.imul(hash ^ word, factor);
  return mixed ^ (mixed >>> 15);
}

/** Two sums of hashes, one term a point, so that neither order nor packaging matters. */
export function contentOf({ count, columns }: PointBatch): number[] {
  const hashes = new Int32Array(2 * count).fill(1);
  for (const name of HASHED) {
    const values = columns[name];
    const { width } = COLUMNS[name];
    if (values?.length !== count * width) continue;
    for (let point = 0, at = 0; point < count; point++) {
      let first = hashes[2 * point];
      let second = hashes[2 * point + 1];
      for (let part = 0; part < width; part++, at++) {
        bits[0] = values[at] || 0;
        first = mix(mix(first, words[1], 0x2c1b3c6d), words[0], 0x297a2d39);
        second = mix(mix(second, words[0], 0x1b873593), words[1], 0x3d4d51cb);
      }
      hashes[2 * point] = first;
      hashes[2 * point + 1] = second;
    }
  }
  const sums = new Uint32Array(2);
  for (let at = 0; at < hashes.length; at++) sums[at & 1] += hashes[at];
  return [...sums];
}
