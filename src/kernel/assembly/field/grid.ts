// The nodes of one tier round a brick, in blocks of 4³. A node is named by its place from the brick's corner, in the
// tier's cells. Neighbouring tiers have a grid each, so that one can be made from the other.

import { APRON, BRICK } from '../lattice';
import { all, intAt } from '../vectors';

/** Nodes before the brick's corner: the apron, and room for the stencils that hang over it. */
const BEFORE: i32 = APRON + 4;
const WIDTH: i32 = BRICK + 2 * BEFORE;

// A row's channels, by their first bytes.
/** Σ w n·(x − p) while centres are added, and then the field. */
export const VALUE: usize = 0;
/** Σ w. */
export const WEIGHT: usize = 4 * WIDTH;
export const BACKING: usize = 8 * WIDTH;
/** The density of foliage. */
export const LEAVES: usize = 12 * WIDTH;
export const ROW_BYTES: usize = 16 * WIDTH;
/** With a spare row. Otherwise the layers would compete for the same lines of the cache. */
export const LAYER_BYTES: usize = usize(WIDTH + 1) * ROW_BYTES;
const GRID_BYTES: usize = <usize>WIDTH * LAYER_BYTES;

/** With more backing than this, the points vouch for any surface at a node. A rim has about this much. */
export const BACKED: f32 = 0.7;

const BLOCKS: i32 = WIDTH / 4;
const grids = memory.data(2 * <i32>GRID_BYTES, 64);
/** For each grid, a bit for each block that has been written to, a row along x at a time. */
const written = memory.data(2 * BLOCKS * BLOCKS * 4, 16);

/** A bit for each grid that has foliage. */
let withLeaves: i32 = 0;

export function markLeaves(tier: i32): void {
  withLeaves |= 1 << (tier & 1);
}

/** Whether either grid has any. */
export function hasLeaves(): bool {
  return withLeaves !== 0;
}

export function nodeAt(tier: i32, x: i32, y: i32, z: i32): usize {
  return (
    grids +
    usize(tier & 1) * GRID_BYTES +
    usize(z + BEFORE) * LAYER_BYTES +
    usize(y + BEFORE) * ROW_BYTES +
    usize(x + BEFORE) * 4
  );
}

function blockRowAt(tier: i32, y: i32, z: i32): usize {
  return written + 4 * usize(((tier & 1) * BLOCKS + ((z + BEFORE) >> 2)) * BLOCKS + ((y + BEFORE) >> 2));
}

function blockBit(x: i32): i32 {
  return 1 << ((x + BEFORE) >> 2);
}

function markRow(row: usize, bits: i32): void {
  store<i32>(row, load<i32>(row) | bits);
}

/** Marks the blocks that hold the 4³ nodes from this one on. @inline */
export function markWritten(tier: i32, x: i32, y: i32, z: i32): void {
  const bits = blockBit(x) | blockBit(x + 3);
  const first = blockRowAt(tier, y, z);
  const nextY = usize((y & 3) !== 0) * 4;
  const nextZ = usize((z & 3) !== 0) * 4 * BLOCKS;
  markRow(first, bits);
  markRow(first + nextY, bits);
  markRow(first + nextZ, bits);
  markRow(first + nextY + nextZ, bits);
}

export function markBlock(tier: i32, x: i32, y: i32, z: i32): void {
  markRow(blockRowAt(tier, y, z), blockBit(x));
}

export function isClear(tier: i32): bool {
  let bits = 0;
  for (let row = 0; row < BLOCKS * BLOCKS; row++) bits |= intAt(written, (tier & 1) * BLOCKS * BLOCKS + row);
  return bits === 0;
}

export function isWritten(tier: i32, x: i32, y: i32, z: i32): bool {
  return (load<i32>(blockRowAt(tier, y, z)) & blockBit(x)) !== 0;
}

function clearBlock(corner: usize, isLeafy: bool): void {
  for (let layer = corner, end = corner + 4 * LAYER_BYTES; layer < end; layer += LAYER_BYTES) {
    for (let row = layer; row < layer + 4 * ROW_BYTES; row += ROW_BYTES) {
      v128.store(row, all(0), VALUE);
      v128.store(row, all(0), WEIGHT);
      v128.store(row, all(0), BACKING);
      if (isLeafy) v128.store(row, all(0), LEAVES);
    }
  }
}

export function clearGrid(tier: i32): void {
  for (let z = -BEFORE; z < BRICK + BEFORE; z += 4) {
    for (let y = -BEFORE; y < BRICK + BEFORE; y += 4) {
      for (let bits = load<i32>(blockRowAt(tier, y, z)); bits !== 0; bits &= bits - 1)
        clearBlock(nodeAt(tier, 4 * ctz(bits) - BEFORE, y, z), ((withLeaves >> (tier & 1)) & 1) !== 0);
      store<i32>(blockRowAt(tier, y, z), 0);
    }
  }
  withLeaves &= ~(1 << (tier & 1));
}

/** A channel of tier 0 at a node, and at the next along y, along z and along both. */
export function squareAt(channel: usize, x: i32, y: i32, z: i32): v128 {
  const node = nodeAt(0, x, y, z) + channel;
  return f32x4(
    load<f32>(node),
    load<f32>(node, ROW_BYTES),
    load<f32>(node, LAYER_BYTES),
    load<f32>(node, ROW_BYTES + LAYER_BYTES),
  );
}

/** The field at a node of the brick that was last evaluated. It is close to the signed distance from the surface. */
export function distanceAt(x: i32, y: i32, z: i32): f32 {
  return load<f32>(nodeAt(0, x, y, z), VALUE);
}
