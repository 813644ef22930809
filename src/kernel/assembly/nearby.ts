// The centres around one brick, copied into its frame, and the few of them that reach a small box.
// Both lists keep the fixed order, so sums over them do not depend on the tile.

import { giveUp, takeScratch } from './arena';
import { Brick, brickCount, brickInOrder } from './bricks';
import { CENTRE_BYTES, Centre, centreAt, centreCount } from './centres';
import { APRON, BRICK } from './lattice';
import { add, all, dot, intAt, lanesAt, larger, mul, setFloat, setInt, sub } from './vectors';

/** For `collectNearby`: take each centre whose own support reaches the brick. */
export const BY_SUPPORT: f32 = 0;

const MOST_NEARBY: i32 = 1 << 18;

let capacity: i32 = 0;
let copies: usize = 0;
// Positions and reaches again, a column each, to be tested four at a time.
let xs: usize = 0;
let ys: usize = 0;
let zs: usize = 0;
let reaches: usize = 0;
let selected: usize = 0;

export let nearbyCount: i32 = 0;
export let selectedCount: i32 = 0;

export function reserveNearby(): void {
  capacity = min(centreCount, MOST_NEARBY);
  const columnBytes = <usize>(capacity + 4) * 4;
  copies = takeScratch(<usize>capacity * CENTRE_BYTES);
  xs = takeScratch(columnBytes);
  ys = takeScratch(columnBytes);
  zs = takeScratch(columnBytes);
  reaches = takeScratch(columnBytes);
  selected = takeScratch(columnBytes);
}

export function nearbyAt(index: i32): Centre {
  return changetype<Centre>(copies + <usize>index * CENTRE_BYTES);
}

export function selectedAt(index: i32): Centre {
  return changetype<Centre>(intAt(selected, index));
}

function collectFrom(other: Brick, shift: v128, radius: f32): void {
  const middle = all(f32(BRICK - 1) / 2);
  const halfWidth: f32 = f32(BRICK - 1) / 2 + f32(APRON);
  for (let index = other.first; index < other.end; index++) {
    const centre = centreAt(index);
    const reach = radius === BY_SUPPORT ? centre.support : radius;
    const placed = add(v128.load(changetype<usize>(centre)), shift);
    const outside = f32x4.ge(f32x4.abs(sub(placed, middle)), all(halfWidth + reach));
    if ((i32x4.bitmask(outside) & 7) !== 0) continue;
    if (nearbyCount === capacity) giveUp();

    const copy = nearbyAt(nearbyCount);
    v128.store(changetype<usize>(copy), placed);
    for (let at: usize = 16; at < CENTRE_BYTES; at += 16) {
      v128.store(changetype<usize>(copy) + at, v128.load(changetype<usize>(centre) + at));
    }
    setFloat(xs, nearbyCount, f32x4.extract_lane(placed, 0));
    setFloat(ys, nearbyCount, f32x4.extract_lane(placed, 1));
    setFloat(zs, nearbyCount, f32x4.extract_lane(placed, 2));
    setFloat(reaches, nearbyCount++, radius === BY_SUPPORT ? reach : 0);
  }
}

/** Lists the centres within `radius` of the brick and its apron. */
export function collectNearby(brick: Brick, radius: f32): void {
  nearbyCount = 0;
  for (let rank = 0; rank < brickCount; rank++) {
    const other = brickInOrder(rank);
    const dx = other.x - brick.x;
    const dy = other.y - brick.y;
    const dz = other.z - brick.z;
    const gap = f32(max(abs(dx), max(abs(dy), abs(dz))) - 1) * f32(BRICK) - f32(APRON);
    if (gap >= (radius === BY_SUPPORT ? other.widest : radius)) continue;
    collectFrom(other, f32x4(f32(dx * BRICK), f32(dy * BRICK), f32(dz * BRICK), 0), radius);
  }
  // Far-off padding fills the last vector.
  for (let index = nearbyCount; index < nearbyCount + 4; index++) {
    setFloat(xs, index, 1e9);
    setFloat(ys, index, 0);
    setFloat(zs, index, 0);
    setFloat(reaches, index, 0);
  }
}

function gapAlong(coordinates: v128, low: v128, high: v128): v128 {
  return larger(larger(sub(low, coordinates), sub(coordinates, high)), all(0));
}

/** Selects the nearby centres within `radius` of a box, or with `BY_SUPPORT` those that reach it. */
export function selectNear(low: v128, high: v128, radius: f32): void {
  const lowX = all(f32x4.extract_lane(low, 0));
  const lowY = all(f32x4.extract_lane(low, 1));
  const lowZ = all(f32x4.extract_lane(low, 2));
  const highX = all(f32x4.extract_lane(high, 0));
  const highY = all(f32x4.extract_lane(high, 1));
  const highZ = all(f32x4.extract_lane(high, 2));
  // The slack outweighs rounding: a centre left out here has a weight of exactly zero in the box.
  const extra = all(radius + 0.01);
  const total = nearbyCount;
  let count = 0;
  for (let index = 0; index < total; index += 4) {
    const dx = gapAlong(lanesAt(xs, index), lowX, highX);
    const dy = gapAlong(lanesAt(ys, index), lowY, highY);
    const dz = gapAlong(lanesAt(zs, index), lowZ, highZ);
    const reach = add(lanesAt(reaches, index), extra);
    const hits = i32x4.bitmask(f32x4.lt(dot(dx, dy, dz, dx, dy, dz), mul(reach, reach)));
    if (hits === 0) continue;
    // Every lane is written and only hits advance, which spares four unpredictable branches.
    const first = changetype<i32>(nearbyAt(index));
    setInt(selected, count, first);
    count += hits & 1;
    setInt(selected, count, first + <i32>CENTRE_BYTES);
    count += (hits >> 1) & 1;
    setInt(selected, count, first + 2 * <i32>CENTRE_BYTES);
    count += (hits >> 2) & 1;
    setInt(selected, count, first + 3 * <i32>CENTRE_BYTES);
    count += hits >> 3;
  }
  selectedCount = count;
}
