// Places in a brick that need sums over their neighbours. They are served in compact groups:
// a group shares one selection of centres, and four of its places share each vector.

import { outOfRoom, takeScratch } from './arena';
import { BRICK } from './lattice';
import { selectNear } from './nearby';
import { all, intAt, larger, setFloat, setInt, smaller } from './vectors';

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

export const queryX = memory.data(GROUP_CAPACITY * 4, 16);
export const queryY = memory.data(GROUP_CAPACITY * 4, 16);
export const queryZ = memory.data(GROUP_CAPACITY * 4, 16);
export const queryRadius = memory.data(GROUP_CAPACITY * 4, 16);
// The normals of the four places in hand.
export const normalX = memory.data(16, 16);
export const normalY = memory.data(16, 16);
export const normalZ = memory.data(16, 16);
export let queryCount: i32 = 0;

export function reserveQueries(most: i32): void {
  capacity = min(most, MOST_QUERIES);
  queries = takeScratch(<usize>capacity * QUERY_BYTES);
}

export function clearQueries(): void {
  memory.fill(heads, 0, GROUPS * 4);
  memory.fill(deferredHeads, 0, GROUPS * 4);
  queryCount = 0;
  cursor = 0;
}

function groupAlong(coordinate: f32): i32 {
  return i32(coordinate / GROUP_WIDTH + 1);
}

export function addQuery(owner: usize, x: f32, y: f32, z: f32, radius: f32): void {
  if (queryCount === capacity) outOfRoom();
  const group = groupAlong(x) + GROUPS_ACROSS * (groupAlong(y) + GROUPS_ACROSS * groupAlong(z));
  const query = changetype<Query>(queries + usize(queryCount++) * QUERY_BYTES);
  query.x = x;
  query.y = y;
  query.z = z;
  query.radius = radius;
  query.owner = owner;
  query.next = intAt(heads, group);
  setInt(heads, group, changetype<i32>(query));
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
  selectNear(low, high, f32x4.extract_lane(high, 3), share);
  return size;
}
