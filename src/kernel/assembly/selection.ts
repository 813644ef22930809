// The few of the nearby centres that reach a small box, in their fixed order.

import { takeScratch } from './arena';
import { boxesAt, FourBoxes, gapAlong } from './boxes';
import { CENTRE_BYTES, Centre } from './centres';
import {
  FourPlaces,
  nearbyAt,
  nearbyCapacity,
  nearbyCount,
  nearbyPlaces,
  RUN,
  runBoxes,
  STRETCH,
  stretchBoxes,
} from './nearby';
import { addProduct, all, chosenLanes, dot, intAt, larger, mul, setInt, setLanes, sub } from './vectors';

/** In voxels. It outweighs rounding, so a centre that is not selected has a weight of exactly zero in the box. */
export const SLACK: f32 = 0.01;

/** The box in hand, in all lanes. A centre reaches it from `extra` and a `share` of its own reach away. */
@unmanaged
class Target extends FourBoxes {
  extra: v128;
  share: v128;
}
const target = changetype<Target>(memory.data(offsetof<Target>(), 16));
const FOUR_CENTRES = memory.data<usize>([0, CENTRE_BYTES, 2 * CENTRE_BYTES, 3 * CENTRE_BYTES], 16);

/** The first centre of each four that may reach the box of `selectNear`. */
let candidates: usize = 0;
let candidateCount: i32 = 0;
export let selected: usize = 0;
export let selectedCount: i32 = 0;

export function reserveSelection(): void {
  candidates = takeScratch(usize(nearbyCapacity + 4 * STRETCH));
  selected = takeScratch(usize(nearbyCapacity + RUN) * 4);
}

export function selectedAt(index: i32): Centre {
  return changetype<Centre>(intAt(selected, index));
}

/** The fourth lane of `high` is the radius. */
function aimAt(low: v128, high: v128): void {
  target.lowX = i32x4.shuffle(low, low, 0, 0, 0, 0);
  target.lowY = i32x4.shuffle(low, low, 1, 1, 1, 1);
  target.lowZ = i32x4.shuffle(low, low, 2, 2, 2, 2);
  target.highX = i32x4.shuffle(high, high, 0, 0, 0, 0);
  target.highY = i32x4.shuffle(high, high, 1, 1, 1, 1);
  target.highZ = i32x4.shuffle(high, high, 2, 2, 2, 2);
  target.extra = all(f32x4.extract_lane(high, 3) + SLACK);
}

/** A bit for each of the boxes that comes near the target. */
function boxesNear(boxes: FourBoxes): i32 {
  const alongX = larger(sub(boxes.lowX, target.highX), sub(target.lowX, boxes.highX));
  const alongY = larger(sub(boxes.lowY, target.highY), sub(target.lowY, boxes.highY));
  const alongZ = larger(sub(boxes.lowZ, target.highZ), sub(target.lowZ, boxes.highZ));
  return i32x4.bitmask(f32x4.lt(larger(larger(alongX, alongY), alongZ), target.extra));
}

/** Selects among the candidates, and with `narrows` drops those that gave none. No branch depends on a test. */
function selectCandidates(narrows: bool): void {
  const fours = candidates;
  const places = nearbyPlaces;
  const into = selected;
  const firstCentres = i32x4.add(i32x4.splat(changetype<i32>(nearbyAt(0))), v128.load(FOUR_CENTRES));
  const lowX = target.lowX;
  const lowY = target.lowY;
  const lowZ = target.lowZ;
  const highX = target.highX;
  const highY = target.highY;
  const highZ = target.highZ;
  let count = 0;
  let kept = 0;
  for (let at = 0, end = candidateCount; at < end; at++) {
    const first = intAt(fours, at);
    const four = changetype<FourPlaces>(places + (usize(first) << 4));
    const dx = gapAlong(four.x, lowX, highX);
    const dy = gapAlong(four.y, lowY, highY);
    const dz = gapAlong(four.z, lowZ, highZ);
    const reach = addProduct(target.extra, four.reach, target.share);
    const hits = i32x4.bitmask(f32x4.lt(dot(dx, dy, dz, dx, dy, dz), mul(reach, reach)));
    setLanes(into, count, chosenLanes(i32x4.add(firstCentres, i32x4.splat(first * <i32>CENTRE_BYTES)), hits));
    count += popcnt(hits);
    if (narrows) setInt(fours, kept, first);
    kept += i32(hits !== 0);
  }
  selectedCount = count;
  if (narrows) candidateCount = kept;
}

function listCandidates(): void {
  const fours = candidates;
  let count = 0;
  for (let first = 0, total = nearbyCount; first < total; first += 4 * STRETCH) {
    const boxes = boxesAt(stretchBoxes, first / (4 * STRETCH));
    for (let stretches = boxesNear(boxes); stretches !== 0; stretches &= stretches - 1) {
      const stretch = first / STRETCH + ctz(stretches);
      const runs = boxesNear(boxesAt(runBoxes, stretch));
      const starts = chosenLanes(i32x4.add(i32x4.splat(stretch * STRETCH), i32x4(0, RUN, 2 * RUN, 3 * RUN)), runs);
      const middles = i32x4.add(starts, i32x4.splat(RUN / 2));
      setLanes(fours, count, i32x4.shuffle(starts, middles, 0, 4, 1, 5));
      setLanes(fours, count + 4, i32x4.shuffle(starts, middles, 2, 6, 3, 7));
      count += 2 * popcnt(runs);
    }
  }
  candidateCount = count;
}

/**
 * Selects the nearby centres within a radius of a box, which is the fourth lane of `high`. With `BY_SUPPORT` it selects
 * those that reach the box by that share of their supports.
 */
export function selectNear(low: v128, high: v128, share: f32): void {
  aimAt(low, high);
  target.share = all(share);
  listCandidates();
  selectCandidates(true);
}

/** Selects again, for a box within that of `selectNear`. */
export function selectWithin(low: v128, high: v128): void {
  aimAt(low, high);
  selectCandidates(false);
}
