// A sample of the points that does not depend on their order: those whose positions hash lowest.

import type { Vector } from '../core/bounds.js';

const PROBES = 256;

export interface Probe {
  hash: number;
  position: Vector;
}

function byHash(a: Probe, b: Probe): number {
  return (
    a.hash - b.hash || a.position[0] - b.position[0] || a.position[1] - b.position[1] || a.position[2] - b.position[2]
  );
}

export function mergeProbes(probes: Probe[]): Probe[] {
  const sorted = probes.toSorted(byHash);
  return sorted.filter((probe, at) => at === 0 || byHash(probe, sorted[at - 1]) !== 0).slice(0, PROBES);
}

const coordinates = new Float64Array(3);
const words = new Int32Array(coordinates.buffer);

function mix(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x2c1b3c6d);
  return mixed ^ (mixed >>> 15);
}

/** Returns the sample of `probes` and `positions` together. */
export function addProbes(probes: Probe[], positions: ArrayLike<number>): Probe[] {
  let sample = [...probes];
  let limit = sample.length === PROBES ? sample[PROBES - 1].hash : 2 ** 30;
  for (let at = 0; at < positions.length; at += 3) {
    // Adding zero turns −0 into 0.
    coordinates[0] = positions[at] + 0;
    coordinates[1] = positions[at + 1] + 0;
    coordinates[2] = positions[at + 2] + 0;
    const hash =
      mix(mix(mix(mix(mix(mix(mix(0x51ed27, words[0]), words[1]), words[2]), words[3]), words[4]), words[5]), 0) >>> 2;
    if (hash > limit) continue;
    if (sample.push({ hash, position: [coordinates[0], coordinates[1], coordinates[2]] }) === 2 * PROBES) {
      sample = mergeProbes(sample);
      if (sample.length === PROBES) limit = sample[PROBES - 1].hash;
    }
  }
  return mergeProbes(sample);
}
