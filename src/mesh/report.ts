// `--report`: how well the mesh fits the points.

import type { Settings } from '../core/settings.js';
import { rounded } from '../core/wording.js';
import { distanceOfBin } from './distance-bins.js';
import type { Fragments } from './fragments.js';

/** Lengths and areas are in the mesh's units. */
export interface Report {
  points: number;
  /** Of the distances from the covered points to the mesh. */
  rms: number;
  p95: number;
  /** The share of the points that lie within one support of the mesh. */
  coverage: number;
  area: number;
  fragmentsDropped: number;
  areaDropped: number;
}

export function reportOf(
  bins: Float64Array,
  points: number,
  { voxel, support }: Settings,
  fragments: Fragments,
): Report {
  const covered = bins.reduce((sum, count) => sum + count);
  const squares = bins.reduce((sum, count, bin) => sum + count * distanceOfBin(bin, support) ** 2, 0);
  let below = 0;
  const p95Bin = bins.findIndex((count) => {
    below += count;
    return below >= 0.95 * covered;
  });
  const { area, dropped, droppedArea } = fragments;
  return {
    points,
    rms: rounded(Math.sqrt(squares / Math.max(1, covered)), 4),
    p95: rounded(distanceOfBin(p95Bin, support), 4),
    coverage: rounded(covered / points, 6),
    area: rounded((area - droppedArea) * voxel ** 2, 7),
    fragmentsDropped: dropped,
    areaDropped: rounded(droppedArea * voxel ** 2, 7),
  };
}
