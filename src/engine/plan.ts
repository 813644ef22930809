// Cuts the lattice into tiles, in brick order and on demand, from the block index alone.

import { AXES, type Bounds, overlaps } from '../core/bounds.js';
import { BRICK, brickOf, KEY_LIMIT, type Margin, splitTile, type Tile, widthOf, worldBox } from '../core/lattice.js';
import type { Region } from '../core/region.js';
import type { BlockIndex } from '../store/block-index.js';

export interface PlanRules {
  voxel: number;
  margin: Margin;
  /** A tile with no point within this many voxels of it, in plan, has nothing to make. */
  reach: number;
  /** Tiles expected to gather more points are split, down to a width at which margins would outweigh them. */
  mostPoints: number;
  /** Once a tile has not fitted: narrow ones too are split if they are expected to gather more than this. */
  tooMany?: number;
  /** In voxels. */
  widest: number;
  /** If given, only this part of the map is wanted, and tiles are trimmed to it. */
  region?: Region;
}

export interface PlannedTile {
  tile: Tile;
  /** Before it was cut down to the region. */
  whole: Tile;
  blocks: number[];
  /** About how many points it has, without its margin. */
  points: number;
}

/** A tile with fewer points is not split for being wide. Otherwise one block of far-flung strays could make millions of tiles. */
const FEW_POINTS = 64;
const LEAST_WIDTH_IN_MARGINS = 4;
/** A tile is split if less than this share of it lies in the region. */
const LEAST_SHARE = 0.6;

/** Takes a block's points to be spread evenly through its bounds. Stops counting past `enough`. */
function pointsWithin(index: BlockIndex, blocks: number[], box: Bounds, enough: number): number {
  let total = 0;
  for (const block of blocks) {
    const { min, max } = index.boundsOf(block);
    let share = 1;
    for (const axis of AXES) {
      const overlap = Math.min(max[axis], box.max[axis]) - Math.max(min[axis], box.min[axis]);
      share *= overlap < 0 ? 0 : max[axis] > min[axis] ? overlap / (max[axis] - min[axis]) : 1;
    }
    total += share * index.countOf(block);
    if (total > enough) break;
  }
  return total;
}

/** About how many points the tile and its margin have. */
export function pointsGathered(index: BlockIndex, { tile, blocks }: PlannedTile, { voxel, margin }: PlanRules): number {
  return pointsWithin(index, blocks, worldBox(tile, voxel, margin), Infinity);
}

/** The whole lattice in plan, over the heights that the points can reach. */
export function rootTile(index: BlockIndex, { voxel, reach }: PlanRules): Tile {
  const bottom = brickOf(index.bounds.min[2] - reach * voxel, voxel);
  const top = brickOf(index.bounds.max[2] + reach * voxel, voxel) + 1;
  return { low: [-KEY_LIMIT, -KEY_LIMIT, bottom], high: [KEY_LIMIT, KEY_LIMIT, top] };
}

/** Skips the many levels of the quadtree at which one half holds everything. */
function narrowed(tile: Tile, bounds: Bounds, rules: PlanRules): Tile {
  const parts = splitTile(tile).filter((part) => overlaps(worldBox(part, rules.voxel, rules.margin), bounds));
  return parts.length === 1 ? narrowed(parts[0], bounds, rules) : tile;
}

export function* planTiles(index: BlockIndex, given: Tile, rules: PlanRules): Generator<PlannedTile> {
  if (index.size === 0) return;
  const whole = narrowed(given, index.bounds, rules);
  const wanted = rules.region ? rules.region.trim(whole, rules.voxel) : { tile: whole, share: 1 };
  if (!wanted) return;
  const { tile, share } = wanted;
  if (index.search(worldBox(tile, rules.voxel, { ...rules.margin, plan: rules.reach })).length === 0) return;
  const box = worldBox(tile, rules.voxel, rules.margin);
  const blocks = index.search(box);
  const width = widthOf(tile) * BRICK;
  const isNarrow = width < LEAST_WIDTH_IN_MARGINS * rules.margin.plan;
  const most = width > rules.widest ? FEW_POINTS : isNarrow ? (rules.tooMany ?? Infinity) : rules.mostPoints;
  const isSplit = (share < LEAST_SHARE && !isNarrow) || pointsWithin(index, blocks, box, most) > most;
  // A task that takes all heights would make the same again for each half of a column.
  const isColumn = widthOf(whole) === 1 && rules.margin.height === Infinity;
  const parts = isSplit && !isColumn ? splitTile(whole) : [];
  if (parts.length > 0) for (const part of parts) yield* planTiles(index, part, rules);
  else yield { tile, whole, blocks, points: pointsWithin(index, blocks, worldBox(tile, rules.voxel), Infinity) };
}
