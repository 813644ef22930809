// Which bricks suit their own level. On a surface that is sampled more finely than the cubes, halving them gives four
// times as many occupied ones. Once each point has a cube to itself, it gives no more. That ratio tells the spacing along
// the direction in which the points lie farthest apart, whatever their pattern, and noise shows as a ratio above four.

import { ancestorOf, type BrickKey, BrickTable, bricksAround } from '../core/brick-table.js';
import { CENSUS_SIZES, RELIEF_STEPS } from '../core/kernel-constants.js';
import type { LevelRange } from '../core/recipe.js';
import { type Census, COUNTS, emptyCensus } from './census.js';

/** With these ratios, of voxels to double voxels and of half voxels to voxels, a surface is dense enough for a level. */
const DENSE = { voxels: 2.5, halves: 1.8, plainHalves: 2.7 };
/** In square voxels: the variance across a brick's plane that noise and the size of cubes account for. */
const PLAIN_RELIEF = 0.15;
/** With more, of voxels to double voxels and of those to the next size, the points fill a volume: noise, or strays. */
const SOLID = { voxels: 5.5, doubles: 6 };
/** Fewer occupied voxels tell nothing. */
export const LEAST_VOXELS = 12;
/** The levels that an evenly sampled scan leaves to the base level. */
const EVEN_LEVELS = { finest: -1, coarsest: 2 };

/** The occupied cubes of a size: 0 for the voxel, −1 for its half, and so on. */
export function cubesOf(counts: Float64Array, size: number): number {
  return counts[COUNTS.cubes + 1 + size];
}

/** A plain brick has no detail that would be lost, so it takes more points to suit a level. */
function isDense(counts: Float64Array): boolean {
  const voxels = cubesOf(counts, 0);
  const halves = counts[COUNTS.relief] > PLAIN_RELIEF * RELIEF_STEPS ? DENSE.halves : DENSE.plainHalves;
  return voxels >= DENSE.voxels * cubesOf(counts, 1) && cubesOf(counts, -1) >= halves * voxels;
}

function isSurface(counts: Float64Array): boolean {
  const doubles = cubesOf(counts, 1);
  return cubesOf(counts, 0) <= SOLID.voxels * doubles && doubles <= SOLID.doubles * cubesOf(counts, 2);
}

function suits([level]: BrickKey, counts: Float64Array, { isEven }: LevelRange): boolean {
  if (cubesOf(counts, 0) < LEAST_VOXELS) return false;
  if (isEven && level === 0) return !isSparse(counts, 1);
  if (isEven && level >= EVEN_LEVELS.finest && level <= EVEN_LEVELS.coarsest) return false;
  return isDense(counts) && (level === 0 || isSurface(counts));
}

/** The counts of the bricks of one level, summed over each parent. Its relief is unknown, so it counts as plain. */
function summedByParent(census: Census, level: number): Census {
  const sums = emptyCensus();
  for (const key of census.keys()) {
    if (key[0] !== level) continue;
    const [sum, counts] = [sums.rowOf(ancestorOf(key, level + 1)), census.rowOf(key)];
    for (let at = 0; at < COUNTS.relief; at++) sum[at] += counts[at];
  }
  return sums;
}

export class Bids {
  readonly #own = new BrickTable(0);
  readonly #around = new BrickTable(0);
  isUniform = true;

  add(key: BrickKey): void {
    this.#own.add(key);
    this.isUniform &&= key[0] === 0;
    for (const other of bricksAround(key)) this.#around.add(other);
  }

  has(key: BrickKey): boolean {
    return this.#own.find(key) >= 0;
  }

  /** Whether the brick or one that touches it suits its level. */
  isNear(key: BrickKey): boolean {
    return this.#around.find(key) >= 0;
  }
}

/**
 * The bricks that suit their level. One above the base level must also be too sparse for the level below, and have points
 * away from all finer bids: where a surface runs along a brick's side, the noise beyond looks like a sparse one.
 */
export function findBids(census: Census, range: LevelRange): Bids {
  const bids = new Bids();
  for (const key of census.keys()) if (suits(key, census.rowOf(key), range)) bids.add(key);
  let open = [...census.keys()].filter(([level]) => level === 0);
  for (let [level, below] = [1, census]; level <= range.coarsest; level++) {
    open = open.filter((key) => !bids.isNear(ancestorOf(key, level - 1)));
    if (open.length === 0) break;
    const withoutBid = new BrickTable(1);
    for (const key of open) withoutBid.count(ancestorOf(key, level), cubesOf(census.rowOf(key), 0));
    below = summedByParent(below, level - 1);
    for (const key of below.keys()) {
      const counts = below.rowOf(key);
      const isDenser = isDense(counts);
      counts.copyWithin(COUNTS.cubes, COUNTS.cubes + 1, COUNTS.relief);
      counts[COUNTS.cubes + CENSUS_SIZES - 1] = 1;
      if (!isDenser && withoutBid.get(key) >= LEAST_VOXELS && suits(key, counts, range)) bids.add(key);
    }
  }
  return bids;
}

/** Whether the points are surely too sparse for the level so many above the brick's own. */
export function isSparse(counts: Float64Array, coarser: number): boolean {
  return cubesOf(counts, coarser) >= LEAST_VOXELS && cubesOf(counts, coarser) < 2 * cubesOf(counts, coarser + 1);
}
