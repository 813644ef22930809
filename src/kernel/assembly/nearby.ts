// The centres around one brick, copied into its frame, and the few of them that reach a small box.
// Both lists keep the fixed order, so sums over them do not depend on the tile.

import { outOfRoom, takeScratch } from './arena';
import { Brick, brickCount, brickInOrder } from './bricks';
import { CENTRE_BYTES, Centre, centreAt, centreCount } from './centres';
import { APRON, BRICK } from './lattice';
import {
  add,
  addProduct,
  all,
  dot,
  floatAt,
  intAt,
  lanesAt,
  larger,
  mul,
  setFloat,
  setInt,
  smaller,
  sub,
} from './vectors';

/** For `collectNearby`: take each centre whose own support reaches the brick. */
export const BY_SUPPORT: f32 = 0;

export const MOST_NEARBY: i32 = 1 << 18;
/** Centres that follow each other lie close together, so a run of them can be ruled out at once. */
const RUN: i32 = 8;
/** In voxels. It outweighs rounding, so a centre that is not selected has a weight of exactly zero in the box. */
const SLACK: f32 = 0.01;
const FAR_OFF: f32 = 1e9;

let capacity: i32 = 0;
let copies: usize = 0;
// Positions and reaches again, a column each, to be tested four at a time.
let xs: usize = 0;
let ys: usize = 0;
let zs: usize = 0;
let reaches: usize = 0;
/** For each four runs, six vectors: the least and greatest x, y and z that their centres reach. */
let runBoxes: usize = 0;
let selected: usize = 0;

export let nearbyCount: i32 = 0;
export let selectedCount: i32 = 0;

export function reserveNearby(): void {
  capacity = min(centreCount, MOST_NEARBY);
  const columnBytes = <usize>(capacity + 4 * RUN) * 4;
  copies = takeScratch(<usize>capacity * CENTRE_BYTES);
  xs = takeScratch(columnBytes);
  ys = takeScratch(columnBytes);
  zs = takeScratch(columnBytes);
  reaches = takeScratch(columnBytes);
  runBoxes = takeScratch(columnBytes);
  selected = takeScratch(columnBytes);
}

export function nearbyAt(index: i32): Centre {
  return changetype<Centre>(copies + <usize>index * CENTRE_BYTES);
}

export function selectedAt(index: i32): Centre {
  return changetype<Centre>(intAt(selected, index));
}

function copyRange(first: i32, end: i32, shift: v128, radius: f32): void {
  if (nearbyCount + end - first > capacity) outOfRoom();
  const middle = all(f32(BRICK - 1) / 2);
  const halfWidth: f32 = f32(BRICK - 1) / 2 + f32(APRON);
  let count = nearbyCount;
  for (let index = first; index < end; index++) {
    const centre = centreAt(index);
    const reach = radius === BY_SUPPORT ? centre.support : radius;
    const placed = add(v128.load(changetype<usize>(centre)), shift);
    const outside = f32x4.ge(f32x4.abs(sub(placed, middle)), all(halfWidth + reach));
    if ((i32x4.bitmask(outside) & 7) !== 0) continue;

    const copy = changetype<usize>(nearbyAt(count));
    v128.store(copy, placed);
    v128.store(copy, v128.load(changetype<usize>(centre), 16), 16);
    v128.store(copy, v128.load(changetype<usize>(centre), 32), 32);
    setFloat(xs, count, f32x4.extract_lane(placed, 0));
    setFloat(ys, count, f32x4.extract_lane(placed, 1));
    setFloat(zs, count, f32x4.extract_lane(placed, 2));
    setFloat(reaches, count++, radius === BY_SUPPORT ? reach : 0);
  }
  nearbyCount = count;
}

/** Visits only the bins of `other` that are within reach. `shift` takes its frame to the brick's. */
function collectFrom(other: Brick, shift: v128, radius: f32): void {
  const reach = (radius === BY_SUPPORT ? other.widest : radius) + f32(APRON);
  const first = i32x4.trunc_sat_f32x4_s(larger(mul(sub(all(-reach), shift), all(0.25)), all(0)));
  const last = i32x4.trunc_sat_f32x4_s(smaller(mul(sub(all(f32(BRICK - 1) + reach), shift), all(0.25)), all(7)));
  for (let z = i32x4.extract_lane(first, 2); z <= i32x4.extract_lane(last, 2); z++) {
    for (let y = i32x4.extract_lane(first, 1); y <= i32x4.extract_lane(last, 1); y++) {
      const row = 64 * z + 8 * y;
      const start = intAt(other.bins, row + i32x4.extract_lane(first, 0));
      const end = intAt(other.bins, row + i32x4.extract_lane(last, 0) + 1);
      if (start < end) copyRange(start, end, shift, radius);
    }
  }
}

function boxRun(run: i32): void {
  let low = all(FAR_OFF);
  let high = all(-FAR_OFF);
  for (let index = run * RUN, end = min(index + RUN, nearbyCount); index < end; index++) {
    const place = v128.load(changetype<usize>(nearbyAt(index)));
    const reach = all(floatAt(reaches, index));
    low = smaller(low, sub(place, reach));
    high = larger(high, add(place, reach));
  }
  const at = 24 * (run >> 2) + (run & 3);
  setFloat(runBoxes, at, f32x4.extract_lane(low, 0));
  setFloat(runBoxes, at + 4, f32x4.extract_lane(low, 1));
  setFloat(runBoxes, at + 8, f32x4.extract_lane(low, 2));
  setFloat(runBoxes, at + 12, f32x4.extract_lane(high, 0));
  setFloat(runBoxes, at + 16, f32x4.extract_lane(high, 1));
  setFloat(runBoxes, at + 20, f32x4.extract_lane(high, 2));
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
    if (gap >= (radius === BY_SUPPORT ? other.widest : radius) || other.bins === 0) continue;
    collectFrom(other, f32x4(f32(dx * BRICK), f32(dy * BRICK), f32(dz * BRICK), 0), radius);
  }
  // Far-off padding fills the last run.
  for (let index = nearbyCount; index < nearbyCount + RUN; index++) {
    setFloat(xs, index, FAR_OFF);
    setFloat(ys, index, 0);
    setFloat(zs, index, 0);
    setFloat(reaches, index, 0);
  }
  for (let run = 0; (run & ~3) * RUN < nearbyCount; run++) boxRun(run);
}

function gapAlong(coordinates: v128, low: v128, high: v128): v128 {
  return larger(larger(sub(low, coordinates), sub(coordinates, high)), all(0));
}

function overlapAlong(boxes: i32, low: v128, high: v128, extra: v128): v128 {
  const gap = larger(sub(lanesAt(runBoxes, boxes), high), sub(low, lanesAt(runBoxes, boxes + 12)));
  return f32x4.lt(gap, extra);
}

/** Every lane is written and only hits advance, which spares four unpredictable branches. */
function selectLanes(count: i32, index: i32, hits: i32): i32 {
  const first = changetype<i32>(nearbyAt(index));
  setInt(selected, count, first);
  let next = count + (hits & 1);
  setInt(selected, next, first + <i32>CENTRE_BYTES);
  next += (hits >> 1) & 1;
  setInt(selected, next, first + 2 * <i32>CENTRE_BYTES);
  next += (hits >> 2) & 1;
  setInt(selected, next, first + 3 * <i32>CENTRE_BYTES);
  return next + (hits >> 3);
}

/** Selects the nearby centres within `radius` of a box, or with `BY_SUPPORT` those that reach it. */
export function selectNear(low: v128, high: v128, radius: f32, share: f32): void {
  const lowX = all(f32x4.extract_lane(low, 0));
  const lowY = all(f32x4.extract_lane(low, 1));
  const lowZ = all(f32x4.extract_lane(low, 2));
  const highX = all(f32x4.extract_lane(high, 0));
  const highY = all(f32x4.extract_lane(high, 1));
  const highZ = all(f32x4.extract_lane(high, 2));
  const extra = all(radius + SLACK);
  let count = 0;
  for (let start = 0, boxes = 0, total = nearbyCount; start < total; start += 4 * RUN, boxes += 24) {
    const inPlan = v128.and(overlapAlong(boxes, lowX, highX, extra), overlapAlong(boxes + 4, lowY, highY, extra));
    let runs = i32x4.bitmask(v128.and(inPlan, overlapAlong(boxes + 8, lowZ, highZ, extra)));
    for (; runs !== 0; runs &= runs - 1) {
      for (let index = start + ctz(runs) * RUN, end = index + RUN; index < end; index += 4) {
        const dx = gapAlong(lanesAt(xs, index), lowX, highX);
        const dy = gapAlong(lanesAt(ys, index), lowY, highY);
        const dz = gapAlong(lanesAt(zs, index), lowZ, highZ);
        const reach = addProduct(extra, lanesAt(reaches, index), all(share));
        count = selectLanes(count, index, i32x4.bitmask(f32x4.lt(dot(dx, dy, dz, dx, dy, dz), mul(reach, reach))));
      }
    }
  }
  selectedCount = count;
}
