// The centres around one brick, copied into its basis. They keep the fixed order, so sums over them do not depend on the tile.

import { outOfRoom, takeScratch } from './arena';
import { FourBoxes, putBox } from './boxes';
import { Brick, brickCount, brickInOrder } from './bricks';
import { CENTRE_BYTES, Centre, centreAt, centreCount } from './centres';
import { APRON, BRICK } from './lattice';
import { tile } from './tile';
import { add, all, larger, mul, smaller, sub } from './vectors';

/** For `collectAround`: take each centre whose own support reaches the brick. */
export const BY_SUPPORT: f32 = 0;

const MOST_NEARBY: i32 = 1 << 18;
/** Centres that follow each other lie close together, so a run of them, or a stretch of four runs, can be ruled out at once. */
export const RUN: i32 = 8;
export const STRETCH: i32 = 4 * RUN;
const FAR_OFF: f32 = 1e9;

/** Positions and reaches again, to be tested four at a time. */
@unmanaged
export class FourPlaces {
  x: v128;
  y: v128;
  z: v128;
  reach: v128;
}

let copies: usize = 0;
export let nearbyPlaces: usize = 0;
// What each run reaches, and each stretch.
export let runBoxes: usize = 0;
export let stretchBoxes: usize = 0;
export let nearbyCapacity: i32 = 0;
export let nearbyCount: i32 = 0;

export function reserveNearby(): void {
  nearbyCapacity = min(centreCount, MOST_NEARBY);
  const padded = usize(nearbyCapacity + 4 * STRETCH);
  copies = takeScratch(<usize>nearbyCapacity * CENTRE_BYTES);
  nearbyPlaces = takeScratch(padded * 16);
  runBoxes = takeScratch(padded * 4);
  stretchBoxes = takeScratch(padded + offsetof<FourBoxes>());
}

export function nearbyAt(index: i32): Centre {
  return changetype<Centre>(copies + <usize>index * CENTRE_BYTES);
}

function putPlace(places: usize, index: i32, place: v128): void {
  const lane = places + (usize(index & ~3) << 4) + (usize(index & 3) << 2);
  v128.store32_lane(lane, place, 0, offsetof<FourPlaces>('x'));
  v128.store32_lane(lane, place, 1, offsetof<FourPlaces>('y'));
  v128.store32_lane(lane, place, 2, offsetof<FourPlaces>('z'));
  v128.store32_lane(lane, place, 3, offsetof<FourPlaces>('reach'));
}

/** A centre's fourth lane is its support. It counts as its reach only with `BY_SUPPORT`. */
function ownReaches(radius: f32): v128 {
  return i32x4(-1, -1, -1, radius === BY_SUPPORT ? -1 : 0);
}

/** Every centre is written and only hits advance, which spares an unpredictable branch. */
function copyRange(first: i32, end: i32, shift: v128, middle: v128, halfWidth: v128, kept: v128): void {
  if (nearbyCount + end - first > nearbyCapacity) outOfRoom();
  const places = nearbyPlaces;
  const into = copies;
  let count = nearbyCount;
  for (let centre = changetype<usize>(centreAt(first)), left = end - first; left > 0; left--, centre += CENTRE_BYTES) {
    const placed = add(v128.load(centre), shift);
    const copy = into + <usize>count * CENTRE_BYTES;
    v128.store(copy, placed);
    v128.store(copy, v128.load(centre, 16), 16);
    v128.store(copy, v128.load(centre, 32), 32);
    const reaching = v128.and(placed, kept);
    putPlace(places, count, reaching);
    const reach = i32x4.shuffle(reaching, reaching, 3, 3, 3, 3);
    count += i32((i32x4.bitmask(f32x4.ge(f32x4.abs(sub(placed, middle)), add(halfWidth, reach))) & 7) === 0);
  }
  nearbyCount = count;
}

/** Visits only the bins of `other` that are within reach of the box. `shift` takes its basis to the brick's. */
function collectFrom(other: Brick, shift: v128, low: v128, high: v128, radius: f32): void {
  const reach = all(radius === BY_SUPPORT ? other.widest : radius);
  const from = larger(mul(sub(sub(low, reach), shift), all(0.25)), all(0));
  const to = smaller(mul(sub(add(high, reach), shift), all(0.25)), all(7));
  const first = i32x4.trunc_sat_f32x4_s(from);
  const last = i32x4.trunc_sat_f32x4_s(f32x4.floor(to));
  if ((i32x4.bitmask(i32x4.gt_s(first, last)) & 7) !== 0) return;
  const middle = mul(add(low, high), all(0.5));
  const halfWidth = add(sub(high, middle), all(radius));
  const kept = ownReaches(radius);
  for (let z = i32x4.extract_lane(first, 2); z <= i32x4.extract_lane(last, 2); z++) {
    for (let y = i32x4.extract_lane(first, 1); y <= i32x4.extract_lane(last, 1); y++) {
      const row = other.bins + usize(64 * z + 8 * y) * 4;
      const start = load<i32>(row + 4 * i32x4.extract_lane(first, 0));
      const end = load<i32>(row + 4 * i32x4.extract_lane(last, 0), 4);
      if (start < end) copyRange(start, end, shift, middle, halfWidth, kept);
    }
  }
}

function boxStretch(stretch: i32, kept: v128): void {
  let wholeLow = all(FAR_OFF);
  let wholeHigh = all(-FAR_OFF);
  for (let run = 4 * stretch; run < 4 * stretch + 4; run++) {
    let low = all(FAR_OFF);
    let high = all(-FAR_OFF);
    let centre = changetype<usize>(nearbyAt(run * RUN));
    for (let left = min(RUN, nearbyCount - run * RUN); left > 0; left--, centre += CENTRE_BYTES) {
      const place = v128.and(v128.load(centre), kept);
      const reach = i32x4.shuffle(place, place, 3, 3, 3, 3);
      low = smaller(low, sub(place, reach));
      high = larger(high, add(place, reach));
    }
    putBox(runBoxes, run, low, high);
    wholeLow = smaller(wholeLow, low);
    wholeHigh = larger(wholeHigh, high);
  }
  putBox(stretchBoxes, stretch, wholeLow, wholeHigh);
}

/** Lists the centres within `radius` of a box in the brick or its apron. */
export function collectAround(brick: Brick, low: v128, high: v128, radius: f32): void {
  const key = v128.load(changetype<usize>(brick));
  const farthest = i32x4.splat(1 + (i32(radius === BY_SUPPORT ? tile.widestSupport : radius) + APRON) / BRICK);
  nearbyCount = 0;
  for (let rank = 0, count = brickCount; rank < count; rank++) {
    const other = brickInOrder(rank);
    const steps = i32x4.sub(v128.load(changetype<usize>(other)), key);
    if ((i32x4.bitmask(i32x4.gt_s(i32x4.abs(steps), farthest)) & 7) !== 0 || other.bins === 0) continue;
    const shift = mul(f32x4.convert_i32x4_s(steps), f32x4(f32(BRICK), f32(BRICK), f32(BRICK), 0));
    collectFrom(other, shift, low, high, radius);
  }
  // Far-off padding fills the last run.
  for (let index = nearbyCount; index < nearbyCount + RUN; index++)
    putPlace(nearbyPlaces, index, f32x4(FAR_OFF, 0, 0, 0));
  for (let stretch = 0; (stretch & ~3) * STRETCH < nearbyCount; stretch++) boxStretch(stretch, ownReaches(radius));
}
