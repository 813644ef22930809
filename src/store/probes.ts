// A sample of the points that does not depend on their order: those whose positions hash lowest.

import type { Vector } from '../core/bounds.js';
import type { Kernel } from '../kernel/kernel.js';
import { vectorAt } from '../math/vectors.js';
import { LARGEST_BLOCK, readBlock } from './block.js';
import type { BlockIndex } from './block-index.js';

export const PROBES = 128;

export interface Probe {
  hash: number;
  position: Vector;
}

export function byHash(a: Probe, b: Probe): number {
  return (
    a.hash - b.hash || a.position[0] - b.position[0] || a.position[1] - b.position[1] || a.position[2] - b.position[2]
  );
}

export function mergeProbes(probes: Probe[]): Probe[] {
  const sorted = probes.toSorted(byHash);
  return sorted.filter((probe, at) => at === 0 || byHash(probe, sorted[at - 1]) !== 0).slice(0, PROBES);
}

/** `positions` are in the kernel's memory. */
export function findProbes(kernel: Kernel, positions: Float64Array): Probe[] {
  const count = positions.length / 3;
  let sample: Probe[] = [];
  let limit = 2 ** 30 - 1;
  const nextFrom = (start: number): number => kernel.nextHashUpTo(limit, positions.byteOffset, start, count);
  for (let point = nextFrom(0); point < count; point = nextFrom(point + 1)) {
    const position: Vector = [positions[3 * point] + 0, positions[3 * point + 1] + 0, positions[3 * point + 2] + 0];
    if (sample.push({ hash: kernel.hashPoint(positions.byteOffset, point), position }) < 2 * PROBES) continue;
    sample = mergeProbes(sample);
    if (sample.length === PROBES) limit = sample[PROBES - 1].hash;
  }
  return mergeProbes(sample);
}

/** As many points as a run has probes, at even steps through the store. They do depend on the order of the points. */
export async function evenSample(index: BlockIndex): Promise<Vector[]> {
  const counts = Array.from({ length: index.size }, (_, block) => index.countOf(block));
  const step = counts.reduce((sum, count) => sum + count, 0) / PROBES;
  const [sample, space] = [[] as Vector[], new Uint8Array(LARGEST_BLOCK)];
  for (let block = 0, next = step / 2; block < index.size; next -= counts[block++]) {
    if (next >= counts[block]) continue;
    const { position } = (await readBlock(index.refOf(block), space)).columns;
    for (; next < counts[block]; next += step) sample.push(vectorAt(position, Math.floor(next)));
  }
  return sample;
}
