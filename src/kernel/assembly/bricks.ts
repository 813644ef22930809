// The sparse set of bricks that a tile touches, and their two fixed orders.

import { AERIAL, SMOOTHING } from '../../core/kernel-constants';
import { outOfRoom } from './arena';
import { hashKey } from './lattice';
import { intAt, setInt } from './vectors';

/** The host's map of traits. */
export declare function traitsOf(x: i32, y: i32, z: i32): i32;

@unmanaged
export class Brick {
  x: i32;
  y: i32;
  z: i32;
  /** For each bin, its sums while points are gathered. Afterwards, each tier's `binStarts`. 0 in a brick without points. */
  bins: usize;
  /** Its centres on tier 0 are `first` up to but not including `end`. */
  first: i32;
  end: i32;
  /** Its groups of agreeing normals, and those of the tile's earlier bricks. */
  groupCount: i32;
  groupsBefore: i32;
  traits: i32;

  has(traits: i32): bool {
    return (this.traits & traits) !== 0;
  }

  hasKey(x: i32, y: i32, z: i32): bool {
    return ((this.x ^ x) | (this.y ^ y) | (this.z ^ z)) === 0;
  }
}

/** Only elsewhere do normals jump at a crease. Those of noisy places, and of places seen from the air, turn gradually. */
export const BLURRED: i32 = SMOOTHING | AERIAL;

/** A tile with more is split. */
const MOST_BRICKS: i32 = 8192;
const BRICK_BYTES: usize = 36;
const BRICK_SLOTS: i32 = 2 * MOST_BRICKS;

const records = memory.data(MOST_BRICKS * <i32>BRICK_BYTES, 16);
const slots = memory.data(BRICK_SLOTS * 4, 16);
const order = memory.data(MOST_BRICKS * 4, 16);

export let brickCount: i32 = 0;

export function clearBricks(): void {
  brickCount = 0;
  memory.fill(slots, 0, BRICK_SLOTS * 4);
}

/** The slot that holds the brick, or the free one where it belongs. */
function slotFor(x: i32, y: i32, z: i32): i32 {
  let slot: i32 = hashKey(x, y, z, 0) & (BRICK_SLOTS - 1);
  while (intAt(slots, slot) !== 0 && !changetype<Brick>(intAt(slots, slot)).hasKey(x, y, z))
    slot = (slot + 1) & (BRICK_SLOTS - 1);
  return slot;
}

export function knownBrickAt(x: i32, y: i32, z: i32): Brick | null {
  return changetype<Brick | null>(intAt(slots, slotFor(x, y, z)));
}

/** Finds the brick, adding it if it is new. */
export function brickAt(x: i32, y: i32, z: i32): Brick {
  const slot = slotFor(x, y, z);
  if (intAt(slots, slot) !== 0) return changetype<Brick>(intAt(slots, slot));
  if (brickCount === MOST_BRICKS) outOfRoom();
  const address = records + <usize>brickCount * BRICK_BYTES;
  memory.fill(address, 0, BRICK_BYTES);
  setInt(slots, slot, <i32>address);
  setInt(order, brickCount++, <i32>address);
  const brick = changetype<Brick>(address);
  brick.x = x;
  brick.y = y;
  brick.z = z;
  brick.traits = traitsOf(x, y, z);
  return brick;
}

export function brickInOrder(rank: i32): Brick {
  return changetype<Brick>(intAt(order, rank));
}

/** Morton order in plan, then height. The axis with the highest differing bit decides. */
function precedes(a: Brick, b: Brick): bool {
  const acrossX = a.x ^ b.x;
  const acrossY = a.y ^ b.y;
  if ((acrossX | acrossY) === 0) return a.z < b.z;
  return clz<i32>(acrossY) <= clz<i32>(acrossX) ? a.y < b.y : a.x < b.x;
}

/** Shell sort: bricks are few, and mostly in order already. */
export function sortBricks(): void {
  for (let gap = 1093; gap > 0; gap /= 3) {
    for (let next = gap; next < brickCount; next++) {
      const brick = brickInOrder(next);
      let rank = next;
      for (; rank >= gap && precedes(brick, brickInOrder(rank - gap)); rank -= gap) {
        setInt(order, rank, intAt(order, rank - gap));
      }
      setInt(order, rank, changetype<i32>(brick));
    }
  }
}

/** The most centres that any brick has. */
export function fullestBrick(): i32 {
  let most = 0;
  for (let rank = 0; rank < brickCount; rank++) most = max(most, brickInOrder(rank).end - brickInOrder(rank).first);
  return most;
}
