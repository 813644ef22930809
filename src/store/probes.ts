// A sample of the points that does not depend on their order: those whose positions hash lowest.

import type { Vector } from '../core/bounds.js';
import type { Kernel } from '../kernel/kernel.js';

const PROBES = 128;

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
