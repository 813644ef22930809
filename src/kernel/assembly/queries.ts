// Places in a brick that need sums over their neighbours. Those that have one stencil share its centres, and four of
// them share each vector.

import { outOfRoom, takeScratch } from './arena';
import { Brick } from './bricks';
import { Centre } from './centres';
import { BRICK_BITS, cellsOf } from './lattice';
import { fillTable, reserveStencils, SLOTS, selectStencil, slotOfCube } from './stencil';
import { intAt, setInt, sub } from './vectors';

@unmanaged
class Query {
  x: f32;
  y: f32;
  z: f32;
  /** The next of its group. */
  next: usize;
  /** The record that asked, and a number of its own choosing. */
  owner: usize;
  tag: i32;
}

const QUERY_BYTES: usize = 24;
const MOST_QUERIES: i32 = 1 << 18;
/** In cubes: the widest stencil. A farther reach takes larger cubes, which cost fewer look-ups and hold more spare centres. */
const WIDEST_SPAN: i32 = 5;

let queries: usize = 0;
let deferred: usize = 0;
let capacity: i32 = 0;
let deferredCount: i32 = 0;
let queryCount: i32 = 0;
/** For each stencil, by its slot: its first query. */
const heads = memory.data(SLOTS * 4, 16);
let groups: usize = 0;
const served = memory.data(16, 16);

// The four places in hand, and their normals. Spare lanes repeat the last.
export const queryX = memory.data(16, 16);
export const queryY = memory.data(16, 16);
export const queryZ = memory.data(16, 16);
export const normalX = memory.data(16, 16);
export const normalY = memory.data(16, 16);
export const normalZ = memory.data(16, 16);
/** Whether they are the first to be served with the selected centres. */
export let isNewStencil: bool = false;

// From each of the four places in hand to a centre.
export function offsetX(centre: Centre): v128 {
  return sub(centre.allX, v128.load(queryX));
}

export function offsetY(centre: Centre): v128 {
  return sub(centre.allY, v128.load(queryY));
}

export function offsetZ(centre: Centre): v128 {
  return sub(centre.allZ, v128.load(queryZ));
}

/** Also for the centres that serve them. */
export function reserveQueries(most: i32): void {
  reserveStencils();
  capacity = min(most, MOST_QUERIES);
  queries = takeScratch(<usize>capacity * QUERY_BYTES);
  deferred = takeScratch(<usize>capacity * QUERY_BYTES);
  groups = takeScratch(usize(capacity + 1) * 4);
  queryCount = 0;
  // A tile that ran out of room may have left some.
  memory.fill(heads, 0, SLOTS * 4);
}

export function addQuery(owner: usize, place: v128, tag: i32 = 0): void {
  if (queryCount === capacity) outOfRoom();
  const query = changetype<Query>(queries + usize(queryCount++) * QUERY_BYTES);
  v128.store(changetype<usize>(query), place);
  query.owner = owner;
  query.tag = tag;
}

export function dropQueries(): void {
  queryCount = 0;
}

/** For a centre of the brick. */
export function askFor(centre: Centre): void {
  addQuery(changetype<usize>(centre), v128.load(changetype<usize>(centre)));
}

export function ownerAt<Owner>(lane: i32): Owner {
  return changetype<Owner>(changetype<Query>(intAt(served, lane)).owner);
}

export function tagAt(lane: i32): i32 {
  return changetype<Query>(intAt(served, lane)).tag;
}

export function placeAt(lane: i32): v128 {
  return f32x4.replace_lane(v128.load(intAt(served, lane)), 3, 0);
}

/** Puts a place in hand by for the next `serveQueries`. */
export function deferQuery(lane: i32, tag: i32 = 0): void {
  const query = changetype<Query>(deferred + usize(deferredCount++) * QUERY_BYTES);
  v128.store(changetype<usize>(query), v128.load(intAt(served, lane)));
  query.owner = ownerAt<usize>(lane);
  query.tag = tag;
}

/** Turns four records' x, y and z into a vector for each. */
function transpose(a: usize, b: usize, c: usize, d: usize, xs: usize, ys: usize, zs: usize): void {
  const lowAb = i32x4.shuffle(v128.load(a), v128.load(b), 0, 4, 1, 5);
  const lowCd = i32x4.shuffle(v128.load(c), v128.load(d), 0, 4, 1, 5);
  const highAb = i32x4.shuffle(v128.load(a), v128.load(b), 2, 6, 3, 7);
  const highCd = i32x4.shuffle(v128.load(c), v128.load(d), 2, 6, 3, 7);
  v128.store(xs, i32x4.shuffle(lowAb, lowCd, 0, 1, 4, 5));
  v128.store(ys, i32x4.shuffle(lowAb, lowCd, 2, 3, 6, 7));
  v128.store(zs, i32x4.shuffle(highAb, highCd, 0, 1, 4, 5));
}

/** Takes the normals of the places in hand from their owners, which have them at that offset. */
export function loadNormals(offset: usize): void {
  const a = ownerAt<usize>(0) + offset;
  const b = ownerAt<usize>(1) + offset;
  transpose(a, b, ownerAt<usize>(2) + offset, ownerAt<usize>(3) + offset, normalX, normalY, normalZ);
}

/** Works on so many places in hand, with the selected centres. */
type Server = (lanes: i32, tier: i32) => void;

function serveGroup(head: usize, tier: i32, serve: Server): void {
  isNewStencil = true;
  for (let next = head; next !== 0; isNewStencil = false) {
    let lanes = 0;
    for (let lane = 0, query = next; lane < 4; lane++) {
      query = select(next, query, next !== 0);
      lanes += i32(next !== 0);
      setInt(served, lane, <i32>query);
      next = changetype<Query>(query).next;
    }
    transpose(intAt(served, 0), intAt(served, 1), intAt(served, 2), intAt(served, 3), queryX, queryY, queryZ);
    serve(lanes, tier);
  }
}

function firstCubeOf(query: usize, behind: v128, bits: i32): v128 {
  return i32x4.shr_s(i32x4.sub(cellsOf(v128.load(query)), behind), bits);
}

function spanFor(reach: f32, bits: i32): i32 {
  return i32(ceil((reach * 2) / f32(1 << bits))) + 1;
}

/**
 * Serves the waiting queries with at least the tier's centres within `reach` along each axis. Deferred ones then wait.
 * Those in a cube of 2^leastBits cells share a stencil.
 */
export function serveQueries(brick: Brick, tier: i32, reach: f32, serve: Server, leastBits: i32 = 1): void {
  if (queryCount === 0) return;
  let bits = min(tier + leastBits, BRICK_BITS);
  while (spanFor(reach, bits) > WIDEST_SPAN && bits < BRICK_BITS) bits++;
  const span = spanFor(reach, bits);
  const behind = i32x4.splat((span - 1) << (bits - 1));
  const end = queries + <usize>queryCount * QUERY_BYTES;
  let first = i32x4.splat(i32.MAX_VALUE);
  let last = i32x4.splat(i32.MIN_VALUE);
  for (let at = queries; at < end; at += QUERY_BYTES) {
    first = i32x4.min_s(first, firstCubeOf(at, behind, bits));
    last = i32x4.max_s(last, firstCubeOf(at, behind, bits));
  }
  fillTable(brick, tier, bits, first, i32x4.add(last, i32x4.splat(span - 1)));
  let groupCount = 0;
  for (let at = queries; at < end; at += QUERY_BYTES) {
    const slot = slotOfCube(i32x4.sub(firstCubeOf(at, behind, bits), first));
    changetype<Query>(at).next = intAt(heads, slot);
    setInt(groups, groupCount, slot);
    groupCount += i32(intAt(heads, slot) === 0);
    setInt(heads, slot, <i32>at);
  }
  deferredCount = 0;
  for (let group = 0; group < groupCount; group++) {
    const slot = intAt(groups, group);
    selectStencil(slot, span);
    serveGroup(intAt(heads, slot), tier, serve);
    setInt(heads, slot, 0);
  }
  const spent = queries;
  queries = deferred;
  deferred = spent;
  queryCount = deferredCount;
}
