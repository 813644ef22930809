// The figures of `--report`, from counts of distances.

import { BRICK, scaleOf } from '../../core/lattice.js';
import type { Settings } from '../../core/settings.js';
import { rounded } from '../../core/wording.js';
import type { Fragments } from '../../mesh/fragments.js';
import type { Comparison } from '../against/tally.js';

/** Lengths and areas are in the mesh's units. */
export interface Report {
  points: number;
  /** Of the distances from the covered points to the mesh. */
  rms: number;
  p95: number;
  /** The share of the points that lie within one support of the mesh. */
  coverage: number;
  /** Of the distances from all points. */
  rmsAll: number;
  max: number;
  area: number;
  /** Of that, what rests on no point. Null if the method cannot tell. */
  madeUpArea: number | null;
  fragmentsDropped: number;
  areaDropped: number;
  /** Of the first output with the `against` option. */
  against?: Comparison;
}

/** Distances are counted in bins, which add up alike in any order. They are finest near zero. */
const BINS = 4096;

export interface DistanceBins {
  covered: Float64Array;
  others: Float64Array;
}

export function emptyBins(): DistanceBins {
  return { covered: new Float64Array(BINS), others: new Float64Array(BINS) };
}

/** A point of that level which is farther from the mesh counts as this far. */
export function farthestOf({ voxel, support }: Settings, level: number): number {
  return Math.max(BRICK * voxel, 2 * support) * scaleOf(level);
}

/** `most` is where the last bin ends. */
export function countDistance(bins: Float64Array, distance: number, most: number): void {
  bins[Math.min(BINS - 1, Math.floor(Math.sqrt(distance / most) * BINS))]++;
}

function distanceOfBin(bin: number, most: number): number {
  return ((bin + 0.5) / BINS) ** 2 * most;
}

function summed(bins: Float64Array, farthest: number): { count: number; squares: number; max: number } {
  return {
    count: bins.reduce((sum, count) => sum + count),
    squares: bins.reduce((sum, count, bin) => sum + count * distanceOfBin(bin, farthest) ** 2, 0),
    max: bins.some(Boolean) ? distanceOfBin(bins.findLastIndex(Boolean), farthest) : 0,
  };
}

export function reportOf(
  bins: DistanceBins,
  { top, points, madeUpArea, ...settings }: Settings & { top: number; points: number; madeUpArea?: number },
  fragments: Fragments,
): Report {
  const [voxel, support] = [settings.voxel, settings.support * scaleOf(top)];
  const { count: covered, squares, max } = summed(bins.covered, support);
  const others = summed(bins.others, farthestOf(settings, top));
  let below = 0;
  const p95Bin = bins.covered.findIndex((count) => {
    below += count;
    return below >= 0.95 * covered;
  });
  const { area, dropped, droppedArea } = fragments;
  return {
    points,
    rms: rounded(Math.sqrt(squares / Math.max(1, covered)), 4),
    p95: rounded(distanceOfBin(p95Bin, support), 4),
    rmsAll: rounded(Math.sqrt((squares + others.squares) / (covered + others.count)), 4),
    max: rounded(Math.max(max, others.max), 3),
    madeUpArea: madeUpArea === undefined ? null : rounded(madeUpArea, 5),
    coverage: rounded(covered / points, 6),
    area: rounded((area - droppedArea) * voxel ** 2, 7),
    fragmentsDropped: dropped,
    areaDropped: rounded(droppedArea * voxel ** 2, 7),
  };
}
