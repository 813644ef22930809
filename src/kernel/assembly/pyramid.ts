// Merges the centres of 2³ cells into those of the next tier, and so on up. A wide neighbourhood then has as few
// members as a narrow one.

import { takeScratch } from './arena';
import { Brick, brickCount, brickInOrder } from './bricks';
import { binStarts, binsIn, CENTRE_BYTES, Centre, channelsOf, tierEnd, tierStart } from './centres';
import { FACINGS, FOLIAGE, facingOf, NORMAL_STEPS } from './gather';
import { cubeOf, isSameCube, STEPS } from './lattice';
import { tile } from './tile';
import { add, addProduct, all, clamped, intAt, mul, ramp, setInt } from './vectors';

/** Centres merge only within one of these: the six facings, and foliage. */
const SORTS: i32 = FACINGS + 1;
/** With more, a dense surface would outvote a sparse one beside it. */
const MOST_BULK: f32 = 3;
/** In the finest tier's cells: how many are occupied in a cell whose tier is needed, and in one that a finer tier serves. */
const SPARSE_CELL: f32 = 4;
const DENSE_CELL: f32 = 10;

/** The sums over a cell's centres of one sort, each weighted by its voxels. */
@unmanaged
class Merger {
  /** Their voxels are in the fourth lane. */
  place: v128;
  normal: v128;
  color: v128;
  /** The centre that is being made of them, and the voxels of the largest, which gives it its kind and class. */
  parent: Centre;
  largest: f32;
}

const MERGER_BYTES: usize = 64;
const mergers = memory.data(SORTS * <i32>MERGER_BYTES, 16);

function mergerAt(sort: i32): Merger {
  return changetype<Merger>(mergers + <usize>sort * MERGER_BYTES);
}

export function supportOf(tier: i32): f32 {
  return tile.support * f32(1 << (tier - tile.finestTier));
}

function sortOf(centre: Centre): i32 {
  if (centre.kind === FOLIAGE) return FACINGS;
  return facingOf(i32(centre.nx * NORMAL_STEPS), i32(centre.ny * NORMAL_STEPS), i32(centre.nz * NORMAL_STEPS));
}

function addTo(merger: Merger, centre: Centre): void {
  const voxels = all(centre.bulk);
  merger.place = addProduct(merger.place, f32x4.replace_lane(v128.load(changetype<usize>(centre)), 3, 1), voxels);
  merger.normal = addProduct(merger.normal, v128.load(changetype<usize>(centre), offsetof<Centre>('nx')), voxels);
  if (tile.hasColor) merger.color = addProduct(merger.color, channelsOf(centre), voxels);
  centre.parent = merger.parent;
  if (centre.bulk <= merger.largest) return;
  merger.largest = centre.bulk;
  merger.parent.kind = centre.kind;
  merger.parent.index = centre.index;
}

/** `corner` and `side` are those of the cell, in steps. Rounding must not take the centre out of it. */
function finish(merger: Merger, corner: v128, side: f32): void {
  const parent = merger.parent;
  const voxels = i32x4.shuffle(merger.place, merger.place, 3, 3, 3, 3);
  const mean = f32x4.nearest(mul(f32x4.div(merger.place, voxels), all(STEPS)));
  const steps = clamped(mean, corner, add(corner, all(side - 1)));
  v128.store(changetype<usize>(parent), mul(steps, all(1 / STEPS)));
  v128.store(changetype<usize>(parent), f32x4.div(merger.normal, voxels), offsetof<Centre>('nx'));
  parent.bulk = f32x4.extract_lane(voxels, 0);
  parent.backing = 0;
  if (!tile.hasColor) return;
  const color = f32x4.nearest(f32x4.div(merger.color, voxels));
  parent.red = u8(f32x4.extract_lane(color, 0));
  parent.green = u8(f32x4.extract_lane(color, 1));
  parent.blue = u8(f32x4.extract_lane(color, 2));
}

/** Merges the centres from `first` on that share its cell of the tier, and returns where they end. */
function mergeCell(first: usize, end: usize, tier: i32, bySort: bool): usize {
  const cell = cubeOf(v128.load(first), tier);
  let sorts = 0;
  let at = first;
  for (; at < end && isSameCube(cubeOf(v128.load(at), tier), cell); at += CENTRE_BYTES) {
    const sort = bySort ? sortOf(changetype<Centre>(at)) : 0;
    const merger = mergerAt(sort);
    if (((sorts >> sort) & 1) === 0) {
      merger.place = merger.normal = merger.color = all(0);
      merger.largest = 0;
      merger.parent = changetype<Centre>(takeScratch(CENTRE_BYTES));
      sorts |= 1 << sort;
    }
    addTo(merger, changetype<Centre>(at));
  }
  const side = STEPS * f32(1 << tier);
  for (; sorts !== 0; sorts &= sorts - 1)
    finish(mergerAt(ctz(sorts)), mul(f32x4.convert_i32x4_s(cell), all(side)), side);
  return at;
}

function mergeTier(brick: Brick, tier: i32, bySort: bool): void {
  const bins = binsIn(tier);
  const finer = binStarts(brick, tier - 1);
  const finerInBin = binsIn(tier - 1) / bins;
  for (let bin = 0; bin < bins; bin++) {
    setInt(binStarts(brick, tier), bin, <i32>takeScratch(0));
    const end: usize = intAt(finer, (bin + 1) * finerInBin);
    for (let at: usize = intAt(finer, bin * finerInBin); at < end; ) at = mergeCell(at, end, tier, bySort);
  }
  setInt(binStarts(brick, tier), bins, <i32>takeScratch(0));
}

/** Until it is judged, a merged centre's weight tells how sparse its own cell is, from 0 to 1. */
function settleBulks(brick: Brick, tier: i32): void {
  const perVoxel: f32 = 1 / f32(1 << (2 * tile.finestTier));
  for (let at = tierStart(brick, tier), end = tierEnd(brick, tier); at < end; at += CENTRE_BYTES) {
    const centre = changetype<Centre>(at);
    centre.weight = 1 - ramp(centre.bulk * perVoxel, SPARSE_CELL, DENSE_CELL);
    centre.bulk = min(sqrt(centre.bulk), MOST_BULK);
  }
}

/**
 * With `bySort`, for the field, the two sides of a wall and foliage stay apart, and a centre's bulk grows slowly with its
 * voxels. Without, for fitting planes, a cell has one centre, and its bulk is its voxels.
 */
export function buildPyramid(bySort: bool): void {
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    for (let tier = 1; tier <= tile.topTier; tier++) mergeTier(brick, tier, bySort);
    if (!bySort) continue;
    for (let tier = 1; tier <= tile.topTier; tier++) settleBulks(brick, tier);
  }
}
