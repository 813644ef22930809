// Places in a brick that need sums over their neighbours. They are served in compact groups:
// a group shares one selection of centres, and four of its places share each vector.

import { outOfRoom, takeScratch } from './arena';
import { Brick } from './bricks';
import { BRICK } from './lattice';
import { collectAround, reserveNearby } from './nearby';
import { reserveSelection, SLACK, selectNear, selectWithin } from './selection';
import { add, all, floatAt, intAt, larger, setFloat, setInt, smaller, sub } from './vectors';

@unmanaged
class Query {
  x: f32;
  y: f32;
  z: f32;
  radius: f32;
  /** The record that asked. */
  owner: usize;
  next: usize;
}

const GROUP_WIDTH: f32 = 4;
/** One more group each side holds places just outside the brick. */
const GROUPS_ACROSS: i32 = BRICK / 4 + 2;
const GROUPS: i32 = GROUPS_ACROSS * GROUPS_ACROSS * GROUPS_ACROSS;
const MOST_QUERIES: i32 = 1 << 18;
const QUERY_BYTES: usize = 24;
/** Places served at once. A fuller group takes several turns. */
const GROUP_CAPACITY: i32 = 128;

let queries: usize = 0;
let capacity: i32 = 0;
const heads = memory.data(GROUPS * 4, 16);
const deferredHeads = memory.data(GROUPS * 4, 16);
const served = memory.data(GROUP_CAPACITY * 4, 16);
let cursor: i32 = 0;
let groupSize: i32 = 0;
/** Of the places and their radii. */
let least = f32x4.splat(Infinity);
let greatest = f32x4.splat(-Infinity);

export const queryX = memory.data(GROUP_CAPACITY * 4, 16);
export const queryY = memory.data(GROUP_CAPACITY * 4, 16);
export const queryZ = memory.data(GROUP_CAPACITY * 4, 16);
export const queryRadius = memory.data(GROUP_CAPACITY * 4, 16);
// The normals of the four places in hand.
export const normalX = memory.data(16, 16);
export const normalY = memory.data(16, 16);
export const normalZ = memory.data(16, 16);
export let queryCount: i32 = 0;

/** Also for the centres that serve them. */
export function reserveQueries(most: i32): void {
  reserveNearby();
  reserveSelection();
  capacity = min(most, MOST_QUERIES);
  queries = takeScratch(<usize>capacity * QUERY_BYTES);
}

export function clearQueries(): void {
  memory.fill(heads, 0, GROUPS * 4);
  memory.fill(deferredHeads, 0, GROUPS * 4);
  queryCount = 0;
  cursor = 0;
  least = all(Infinity);
  greatest = all(-Infinity);
}

export function addQuery(owner: usize, x: f32, y: f32, z: f32, radius: f32): void {
  if (queryCount === capacity) outOfRoom();
  const place = f32x4(x, y, z, radius);
  const steps = i32x4.trunc_sat_f32x4_s(add(f32x4.mul(place, all(1 / GROUP_WIDTH)), all(1)));
  const row = i32x4.extract_lane(steps, 1) + GROUPS_ACROSS * i32x4.extract_lane(steps, 2);
  const group = i32x4.extract_lane(steps, 0) + GROUPS_ACROSS * row;
  const query = changetype<Query>(queries + usize(queryCount++) * QUERY_BYTES);
  v128.store(changetype<usize>(query), place);
  query.owner = owner;
  query.next = intAt(heads, group);
  setInt(heads, group, changetype<i32>(query));
  least = smaller(least, place);
  greatest = larger(greatest, place);
}

/** Lists the centres that the brick's queries can reach. */
export function collectForQueries(brick: Brick): void {
  if (queryCount === 0) return;
  collectAround(brick, sub(least, all(SLACK)), add(greatest, all(SLACK)), f32x4.extract_lane(greatest, 3));
}

export function ownerAt<Owner>(place: i32): Owner {
  return changetype<Owner>(changetype<Query>(intAt(served, place)).owner);
}

/** Puts a place of the current group by, for `beginDeferred`. */
export function deferQuery(place: i32): void {
  changetype<Query>(intAt(served, place)).next = intAt(deferredHeads, cursor);
  setInt(deferredHeads, cursor, intAt(served, place));
}

export function beginDeferred(): void {
  memory.copy(heads, deferredHeads, GROUPS * 4);
  cursor = 0;
}

/** Loads the next group and selects its centres, by that share of their supports. Returns its size, or 0 after the last. */
export function nextGroup(share: f32 = 1): i32 {
  while (cursor < GROUPS && intAt(heads, cursor) === 0) cursor++;
  if (cursor === GROUPS) return 0;
  let low = all(Infinity);
  let high = all(-Infinity);
  let size = 0;
  let address: usize = intAt(heads, cursor);
  for (; address !== 0 && size < GROUP_CAPACITY; size++) {
    const query = changetype<Query>(address);
    low = smaller(low, v128.load(address));
    high = larger(high, v128.load(address));
    setFloat(queryX, size, query.x);
    setFloat(queryY, size, query.y);
    setFloat(queryZ, size, query.z);
    setFloat(queryRadius, size, query.radius);
    setInt(served, size, <i32>address);
    address = query.next;
  }
  setInt(heads, cursor, <i32>address);
  selectNear(low, high, share);
  // Spare lanes repeat the last four's first place, so that they call for no other centres and no more work.
  for (let spare = size, first = size & ~3; (spare & 3) !== 0; spare++) {
    setFloat(queryX, spare, floatAt(queryX, first));
    setFloat(queryY, spare, floatAt(queryY, first));
    setFloat(queryZ, spare, floatAt(queryZ, first));
    setInt(served, spare, intAt(served, first));
  }
  groupSize = size;
  return size;
}

/** Selects only the centres that the four places from `place` on need. */
export function selectForFour(place: i32): void {
  if (groupSize <= 4) return;
  const a = v128.load(intAt(served, place));
  const b = v128.load(intAt(served, place + 1));
  const c = v128.load(intAt(served, place + 2));
  const d = v128.load(intAt(served, place + 3));
  selectWithin(smaller(smaller(a, b), smaller(c, d)), larger(larger(a, b), larger(c, d)));
}
