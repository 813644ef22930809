// Cuts the lattice into tiles, in brick order and on demand, from the block index alone.

import { AXES, type Bounds, overlaps } from '../core/bounds.js';
import { CELL_SIDE, compareCells, firstCellOf } from '../core/cells.js';
import {
  BRICK,
  brickOf,
  KEY_LIMIT,
  type Margin,
  scaleOf,
  splitTile,
  type Tile,
  widthOf,
  worldBox,
} from '../core/lattice.js';
import type { Region } from '../core/region.js';
import type { BlockIndex } from '../store/block-index.js';

export interface PlanRules {
  voxel: number;
  margin: Margin;
  /** A tile with no point within this many voxels of it, in plan, has nothing to make. */
  reach: number;
  /** Tiles expected to gather more points are split, down to a width at which margins would outweigh them. */
  mostPoints: number;
  /** The most that `mostPoints` can be. */
  fullTile: number;
  /** Once a tile has not fitted: narrow ones too are split if they are expected to gather more than this. */
  tooMany?: number;
  /** In voxels. */
  widest: number;
  level: number;
  /** Only what lies in all of these is wanted, and tiles are trimmed to it. */
  regions: Region[];
  /** Whether a block can matter. Default: all do. */
  matters?(block: number): boolean;
}

export interface PlannedTile {
  rules: PlanRules;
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
export function pointsGathered(index: BlockIndex, { tile, blocks, rules }: PlannedTile): number {
  return pointsWithin(index, blocks, worldBox(tile, rules.voxel, rules.margin), Infinity);
}

/** The whole lattice in plan, over the heights that the points can reach. */
function rootTile(index: BlockIndex, { voxel, reach, level }: PlanRules): Tile {
  const length = reach * voxel * scaleOf(level);
  const bottom = Math.max(-KEY_LIMIT, brickOf(index.bounds.min[2] - length, voxel, level));
  const top = Math.min(KEY_LIMIT, brickOf(index.bounds.max[2] + length, voxel, level) + 1);
  return { low: [-KEY_LIMIT, -KEY_LIMIT, bottom], high: [KEY_LIMIT, KEY_LIMIT, top], level };
}

/** Skips the many levels of the quadtree at which one half holds everything. */
function narrowed(tile: Tile, bounds: Bounds, rules: PlanRules): Tile {
  const parts = splitTile(tile).filter((part) => overlaps(worldBox(part, rules.voxel, rules.margin), bounds));
  return parts.length === 1 ? narrowed(parts[0], bounds, rules) : tile;
}

function trimmed(whole: Tile, { regions, voxel }: PlanRules): { tile: Tile; share: number } | undefined {
  let wanted = { tile: whole, share: 1 };
  for (const region of regions) {
    const part = region.trim(wanted.tile, voxel);
    if (!part) return undefined;
    wanted = { tile: part.tile, share: Math.min(wanted.share, part.share) };
  }
  return wanted;
}

function blocksIn(index: BlockIndex, box: Bounds, { matters }: PlanRules): number[] {
  return matters ? index.search(box).filter(matters) : index.search(box);
}

export function* planTiles(index: BlockIndex, rules: PlanRules, given?: Tile): Generator<PlannedTile> {
  if (index.size === 0) return;
  const whole = narrowed(given ?? rootTile(index, rules), index.bounds, rules);
  const wanted = trimmed(whole, rules);
  if (!wanted) return;
  const { tile, share } = wanted;
  if (blocksIn(index, worldBox(tile, rules.voxel, { ...rules.margin, plan: rules.reach }), rules).length === 0) return;
  const box = worldBox(tile, rules.voxel, rules.margin);
  const blocks = blocksIn(index, box, rules);
  const width = widthOf(tile) * BRICK;
  const isNarrow = width < LEAST_WIDTH_IN_MARGINS * rules.margin.plan;
  const most = width > rules.widest ? FEW_POINTS : isNarrow ? (rules.tooMany ?? Infinity) : rules.mostPoints;
  const isSplit = (share < LEAST_SHARE && !isNarrow) || pointsWithin(index, blocks, box, most) > most;
  // A task that takes all heights would make the same again for each half of a column.
  const isColumn = widthOf(whole) === 1 && rules.margin.height === Infinity;
  const parts = isSplit && !isColumn ? splitTile(whole) : [];
  if (parts.length > 0) for (const part of parts) yield* planTiles(index, rules, part);
  else yield { rules, tile, whole, blocks, points: pointsWithin(index, blocks, worldBox(tile, rules.voxel), Infinity) };
}

/** By their first cells. Tiles that begin in one cell are of one level, and keep the order that they have. */
export function compareTiles(a: PlannedTile, b: PlannedTile): number {
  return compareCells(firstCellOf(a.whole, CELL_SIDE), firstCellOf(b.whole, CELL_SIDE));
}

/** The tiles of several levels, in one order. */
export function* planLevels(index: BlockIndex, levels: PlanRules[]): Generator<PlannedTile> {
  if (levels.length === 1) return yield* planTiles(index, levels[0]);
  const plans = levels.map((rules) => planTiles(index, rules));
  const heads = plans.map((plan): PlannedTile | undefined => plan.next().value);
  for (;;) {
    const [first] = heads.filter((head) => head !== undefined).sort(compareTiles);
    if (!first) return;
    yield first;
    heads[heads.indexOf(first)] = plans[heads.indexOf(first)].next().value;
  }
}
