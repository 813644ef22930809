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
  /** Of the distances from all points. Null if some lie beyond what the method measures. */
  rmsAll: number | null;
  max: number | null;
  area: number;
  /** Of that, what rests on no point. Null if the method cannot tell. */
  madeUpArea: number | null;
  fragmentsDropped: number;
  areaDropped: number;
}

/** What is known beyond the covered points. */
export interface Beyond {
  /** Of the others' distances. */
  bins: Float64Array;
  farthest: number;
  madeUpArea: number;
}

function summed(bins: Float64Array, farthest: number): { count: number; squares: number; max: number } {
  return {
    count: bins.reduce((sum, count) => sum + count),
    squares: bins.reduce((sum, count, bin) => sum + count * distanceOfBin(bin, farthest) ** 2, 0),
    max: bins.some(Boolean) ? distanceOfBin(bins.findLastIndex(Boolean), farthest) : 0,
  };
}

export function reportOf(
  bins: Float64Array,
  points: number,
  { voxel, support }: Settings,
  fragments: Fragments,
  beyond?: Beyond,
): Report {
  const { count: covered, squares, max } = summed(bins, support);
  const others = beyond ? summed(beyond.bins, beyond.farthest) : { count: 0, squares: 0, max: 0 };
  const hasAll = beyond !== undefined || covered === points;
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
    rmsAll: hasAll ? rounded(Math.sqrt((squares + others.squares) / (covered + others.count)), 4) : null,
    max: hasAll ? rounded(Math.max(max, others.max), 3) : null,
    madeUpArea: beyond ? rounded(beyond.madeUpArea, 5) : null,
    coverage: rounded(covered / points, 6),
    area: rounded((area - droppedArea) * voxel ** 2, 7),
    fragmentsDropped: dropped,
    areaDropped: rounded(droppedArea * voxel ** 2, 7),
  };
}
