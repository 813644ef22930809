// Which bricks suit their own level. On a surface that is sampled more finely than the cells, halving them gives four
// times as many occupied ones. Once each point has a cell to itself, it gives no more. That ratio tells the spacing along
// the direction in which the points lie farthest apart, whatever their pattern, and noise shows as a ratio above four.

import { ancestorOf, type BrickKey, BrickTable } from '../core/brick-table.js';
import { CENSUS_SIZES } from '../core/kernel-constants.js';
import type { LevelRange } from '../core/recipe.js';
import { type Census, COUNTS, countsOf, emptyCensus } from './census.js';

const E = (name: string, value: number): number => Number(process.env[name] ?? value);
/** With these ratios, of voxels to double voxels and of half voxels to voxels, a surface is dense enough for a level. */
const DENSE = { voxels: E('DV', 2.5), halves: E('DH', 2) };
/** With more, of voxels to double voxels and of those to the next size, the points fill a volume: noise, or strays. */
const SOLID = { voxels: E('SV', 5.5), doubles: E('SD', 6) };
/** Fewer occupied voxels tell nothing. */
const LEAST_VOXELS = 12;
/** The levels that an evenly sampled scan leaves to the base level. */
const EVEN_LEVELS = { finest: -1, coarsest: 2 };

/** The occupied cells of a size: 0 for the voxel, −1 for its half, and so on. */
export function cellsOf(counts: Float64Array, size: number): number {
  return counts[COUNTS.cells + 1 + size];
}

/** For the level so many above the brick's own. */
export function isDense(counts: Float64Array, coarser = 0): boolean {
  const voxels = cellsOf(counts, coarser);
  return voxels >= DENSE.voxels * cellsOf(counts, coarser + 1) && cellsOf(counts, coarser - 1) >= DENSE.halves * voxels;
}

function isSurface(counts: Float64Array): boolean {
  const doubles = cellsOf(counts, 1);
  return cellsOf(counts, 0) <= SOLID.voxels * doubles && doubles <= SOLID.doubles * cellsOf(counts, 2);
}

function suits([level]: BrickKey, counts: Float64Array, { isEven }: LevelRange): boolean {
  if (isEven && level !== 0 && level >= EVEN_LEVELS.finest && level <= EVEN_LEVELS.coarsest) return false;
  return cellsOf(counts, 0) >= LEAST_VOXELS && isDense(counts) && (level === 0 || isSurface(counts));
}

/** The counts of the bricks of one level, summed over each parent. */
function summedByParent(census: Census, level: number): Census {
  const sums = emptyCensus();
  for (const key of census.keys()) {
    if (key[0] !== level) continue;
    const [sum, counts] = [countsOf(sums, ancestorOf(key, level + 1)), countsOf(census, key)];
    for (let at = 0; at < COUNTS.length; at++) sum[at] += counts[at];
  }
  return sums;
}

/** The bricks that suit their level. One above the base level must also be too sparse for the level below. */
export function findClaims(census: Census, range: LevelRange): BrickTable {
  const claims = new BrickTable(0);
  for (const key of census.keys()) if (suits(key, countsOf(census, key), range)) claims.add(key);
  for (let [level, below] = [1, census]; level <= range.coarsest; level++) {
    below = summedByParent(below, level - 1);
    for (const key of below.keys()) {
      const counts = countsOf(below, key);
      const isDenser = isDense(counts);
      counts.copyWithin(COUNTS.cells, COUNTS.cells + 1);
      counts[COUNTS.cells + CENSUS_SIZES - 1] = 1;
      if (!isDenser && suits(key, counts, range)) claims.add(key);
    }
  }
  return claims;
}

/** Whether the points are surely too sparse for the level so many above the brick's own. */
export function isSparse(counts: Float64Array, coarser: number): boolean {
  return cellsOf(counts, coarser) >= LEAST_VOXELS && cellsOf(counts, coarser) < 2 * cellsOf(counts, coarser + 1);
}
