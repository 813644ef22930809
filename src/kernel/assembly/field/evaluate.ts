// The field on a brick's nodes, from the coarsest tier down, in blocks of 4³ nodes.

import { Brick } from '../bricks';
import { BACKED_NODES, fieldSigns, INSIDE, QUADS, rowAt, rowOf, setRow } from '../contour/signs';
import { APRON } from '../lattice';
import { firstWanted, lastWanted, tile } from '../tile';
import { all, larger } from '../vectors';
import { sharpenField } from './creases';
import {
  BACKED,
  BACKING,
  clearGrid,
  isClear,
  isWritten,
  LAYER_BYTES,
  markBlock,
  nodeAt,
  ROW_BYTES,
  VALUE,
} from './grid';
import { resolveBlock } from './resolve';
import { splatTier } from './splat';

/** In `BACKED`: with less at all the coarse nodes round a block, none of its nodes is near a backed one. */
const FAINT: f32 = 0.7;

/** Adds a bit for each node of a row of the block. */
function addBits(table: i32, x: i32, row: i32, bits: i32): void {
  setRow(fieldSigns, table, row, rowAt(fieldSigns, table, row) | (u64(bits) << u64(x + APRON)));
}

function packBlock(corner: usize, x: i32, y: i32, z: i32): void {
  for (let layer = 0; layer < 4; layer++) {
    const first = rowOf(y + APRON, z + APRON + layer);
    for (let at = corner + <usize>layer * LAYER_BYTES, row = first; row < first + 4; row++, at += ROW_BYTES) {
      addBits(INSIDE, x, row, i32x4.bitmask(f32x4.lt(v128.load(at, VALUE), all(0))));
      addBits(BACKED_NODES, x, row, i32x4.bitmask(f32x4.gt(v128.load(at, BACKING), all(BACKED))));
    }
  }
}

function isBackedNear(coarse: usize): bool {
  let backing = all(0);
  for (let layer = coarse, end = coarse + 4 * LAYER_BYTES; layer < end; layer += LAYER_BYTES) {
    const front = larger(v128.load(layer, BACKING), v128.load(layer + ROW_BYTES, BACKING));
    const back = larger(v128.load(layer + 2 * ROW_BYTES, BACKING), v128.load(layer + 3 * ROW_BYTES, BACKING));
    backing = larger(backing, larger(front, back));
  }
  return v128.any_true(f32x4.gt(backing, all(FAINT * BACKED)));
}

const SOME_INSIDE: i32 = 1;
const ALL_INSIDE: i32 = 2;

/** Of 4³ nodes, by their sign bits. */
function sideOf(coarse: usize): i32 {
  let any = i32x4.splat(0);
  let every = i32x4.splat(-1);
  for (let layer = coarse, end = coarse + 4 * LAYER_BYTES; layer < end; layer += LAYER_BYTES) {
    for (let row = layer; row < layer + 4 * ROW_BYTES; row += ROW_BYTES) {
      any = v128.or(any, v128.load(row, VALUE));
      every = v128.and(every, v128.load(row, VALUE));
    }
  }
  return i32(i32x4.bitmask(any) !== 0) + i32(i32x4.bitmask(every) === 15);
}

function fillInside(x: i32, y: i32, z: i32): void {
  for (let layer = z; layer < z + 4; layer++)
    for (let row = rowOf(y + APRON, layer + APRON), end = row + 4; row < end; row++) addBits(INSIDE, x, row, 15);
}

/** A block that no centre reaches is worked out only if backed surface may cross it. Otherwise its values stay 0. */
function evaluateBlock(tier: i32, x: i32, y: i32, z: i32): void {
  const coarse = nodeAt(tier + 1, (x >> 1) - 1, (y >> 1) - 1, (z >> 1) - 1);
  if (tier <= 1 && tier < tile.topTier && !isWritten(tier, x, y, z)) {
    if ((tier === 0 && !isWritten(1, x >> 1, y >> 1, z >> 1)) || !isBackedNear(coarse)) return;
    const side = tier === 0 ? sideOf(coarse) : SOME_INSIDE;
    if (side === ALL_INSIDE) fillInside(x, y, z);
    if (side !== SOME_INSIDE) return;
  }
  markBlock(tier, x, y, z);
  resolveBlock(nodeAt(tier, x, y, z), coarse, tier);
  if (tier === 0) packBlock(nodeAt(tier, x, y, z), x, y, z);
}

/** The first of a tier's nodes that those from `first` on of tier 0 depend on. Tier 1 is wanted in whole blocks. */
function firstOnTier(first: v128, tier: i32): v128 {
  if (tier === 0) return first;
  const node = i32x4.shr_s(i32x4.sub(firstOnTier(first, tier - 1), i32x4.splat(1)), 1);
  return tier === 1 ? v128.andnot(node, i32x4.splat(3)) : node;
}

function lastOnTier(last: v128, tier: i32): v128 {
  if (tier === 0) return last;
  const node = i32x4.add(i32x4.shr_s(lastOnTier(last, tier - 1), 1), i32x4.splat(1));
  return tier === 1 ? v128.or(node, i32x4.splat(3)) : node;
}

/** Leaves the field in the grid of tier 0, and its signs and backed nodes in `fieldSigns`. */
export function evaluateField(brick: Brick): void {
  memory.fill(fieldSigns, 0, QUADS * 8);
  for (let tier = tile.topTier; tier >= 0; tier--) {
    const first = firstOnTier(firstWanted(brick), tier);
    const last = lastOnTier(lastWanted(brick), tier);
    clearGrid(tier);
    if (tier >= tile.finestTier) splatTier(brick, tier, first, last);
    if (tier === tile.topTier && isClear(tier)) continue;
    for (let z = i32x4.extract_lane(first, 2) & ~3; z <= i32x4.extract_lane(last, 2); z += 4) {
      for (let y = i32x4.extract_lane(first, 1) & ~3; y <= i32x4.extract_lane(last, 1); y += 4) {
        for (let x = i32x4.extract_lane(first, 0) & ~3; x <= i32x4.extract_lane(last, 0); x += 4)
          evaluateBlock(tier, x, y, z);
      }
    }
  }
  sharpenField(brick);
}
