// Sorts points into compact groups by halving space. Cuts at the middle, unlike cuts at the median,
// fall into the gaps between clusters, so a stray point ends up in a group of its own.

import { takeScratch, takeZeroedScratch } from '../arena';
import { intAt, setInt } from '../vectors';

/** Halvings made in one pass over the points. */
const MOST_HALVINGS: i32 = 14;
const SLICE: i32 = 1 << 14;

// The least x, y, z and the greatest, of the range in hand.
const box = memory.data(6 * 8, 16);
const sides = memory.data(3 * 8, 16);
const keyBits = memory.data(3 * 4, 16);
/** For each axis, the bits that a cell along it adds to the key. */
const keyTables = memory.data(3 * (4 << MOST_HALVINGS), 16);

let positions: usize = 0;
let order: usize = 0;
let spare: usize = 0;
let keys: usize = 0;
let groupOf: usize = 0;
let most: i32 = 0;
let groups: i32 = 0;
// Of the range in hand: a cursor for each key, and cells to a unit of length.
let cursors: usize = 0;
let scaleX: f64 = 0;
let scaleY: f64 = 0;
let scaleZ: f64 = 0;

function doubleAt(array: usize, index: i32): f64 {
  return load<f64>(array + ((<usize>index) << 3));
}

function pointAt(rank: i32): usize {
  return positions + <usize>intAt(order, rank) * 24;
}

/** Widens the box to hold points `start` to `end` in the order. */
function measure(start: i32, end: i32): void {
  let lowXy = v128.load(box);
  let lowZ = v128.load64_splat(box, 16);
  let highXy = v128.load(box, 24);
  let highZ = v128.load64_splat(box, 40);
  for (let rank = start; rank < end; rank++) {
    const xy = v128.load(pointAt(rank));
    const z = v128.load64_splat(pointAt(rank), 16);
    lowXy = f64x2.pmin(lowXy, xy);
    lowZ = f64x2.pmin(lowZ, z);
    highXy = f64x2.pmax(highXy, xy);
    highZ = f64x2.pmax(highZ, z);
  }
  v128.store(box, lowXy);
  v128.store64_lane(box, lowZ, 0, 16);
  v128.store(box, highXy, 24);
  v128.store64_lane(box, highZ, 0, 40);
}

/** V8 optimises a function for its next call, so one long call would run slowly to its end. */
function inSlices(start: i32, end: i32, work: (start: i32, end: i32) => void): void {
  for (let first = start; first < end; first += SLICE) work(first, min(end, first + SLICE));
}

function sideOf(axis: i32): f64 {
  return doubleAt(box, 3 + axis) - doubleAt(box, axis);
}

/** Each halving takes the side that is then longest, and the key's next bit. */
function assignBits(halvings: i32): void {
  for (let axis = 0; axis < 3; axis++) {
    store<f64>(sides + <usize>axis * 8, sideOf(axis));
    setInt(keyBits, axis, 0);
  }
  for (let bit = halvings - 1; bit >= 0; bit--) {
    let axis = i32(doubleAt(sides, 1) > doubleAt(sides, 0));
    if (doubleAt(sides, 2) > doubleAt(sides, axis)) axis = 2;
    store<f64>(sides + <usize>axis * 8, doubleAt(sides, axis) / 2);
    setInt(keyBits, axis, intAt(keyBits, axis) | (1 << bit));
  }
}

/** Fills the axis's table, and returns its cells to a unit of length. */
function fillTable(axis: i32): f64 {
  const bits = intAt(keyBits, axis);
  const cells = 1 << popcnt(bits);
  for (let cell = 0, key = 0; cell < cells; cell++, key = (key - bits) & bits) {
    setInt(keyTables, (axis << MOST_HALVINGS) + cell, key);
  }
  const scale = (f64(cells) * (1 - 1e-9)) / sideOf(axis);
  return scale < Infinity ? scale : 0;
}

function keyAlong(axis: i32, point: usize, scale: f64): i32 {
  return intAt(keyTables, (axis << MOST_HALVINGS) + i32((doubleAt(point, axis) - doubleAt(box, axis)) * scale));
}

function closeGroup(start: i32, end: i32): void {
  for (let rank = start; rank < end; rank++) setInt(groupOf, intAt(order, rank), groups);
  if (end > start) groups++;
}

/** `ends` holds where each key's points end in the order. */
function groupKeys(start: i32, ends: usize, low: i32, high: i32): void {
  const end = intAt(ends, high - 1);
  const middle = (low + high) >> 1;
  if (end - start <= most) {
    closeGroup(start, end);
  } else if (high - low === 1) {
    sortRange(start, end);
  } else {
    groupKeys(start, ends, low, middle);
    groupKeys(intAt(ends, middle - 1), ends, middle, high);
  }
}

function countKeys(start: i32, end: i32): void {
  for (let rank = start; rank < end; rank++) {
    const point = pointAt(rank);
    const key = keyAlong(0, point, scaleX) | keyAlong(1, point, scaleY) | keyAlong(2, point, scaleZ);
    setInt(keys, rank, key);
    setInt(spare, rank, intAt(order, rank));
    setInt(cursors, key, intAt(cursors, key) + 1);
  }
}

function scatter(start: i32, end: i32): void {
  for (let rank = start; rank < end; rank++) {
    const key = intAt(keys, rank);
    setInt(order, intAt(cursors, key), intAt(spare, rank));
    setInt(cursors, key, intAt(cursors, key) + 1);
  }
}

function sortRange(start: i32, end: i32): void {
  const halvings = min(MOST_HALVINGS, 38 - clz((end - start) / most));
  for (let at = 0; at < 6; at++) store<f64>(box + <usize>at * 8, at < 3 ? Infinity : -Infinity);
  inSlices(start, end, measure);
  assignBits(halvings);
  scaleX = fillTable(0);
  scaleY = fillTable(1);
  scaleZ = fillTable(2);
  cursors = takeZeroedScratch(4 << halvings);
  inSlices(start, end, countKeys);
  if (intAt(cursors, intAt(keys, start)) === end - start) {
    // The points coincide.
    for (let first = start; first < end; first += most) closeGroup(first, min(end, first + most));
    return;
  }
  for (let key = 0, next = start; key < 1 << halvings; key++) {
    const count = intAt(cursors, key);
    setInt(cursors, key, next);
    next += count;
  }
  inSlices(start, end, scatter);
  groupKeys(start, cursors, 0, 1 << halvings);
}

/** Writes each point's group, of at most `mostInGroup`, to `into`. Neighbouring groups have close numbers. Returns their count. */
export function partition(points: usize, count: i32, mostInGroup: i32, into: usize): i32 {
  positions = points;
  most = mostInGroup;
  groupOf = into;
  groups = 0;
  order = takeScratch(<usize>count * 4);
  spare = takeScratch(<usize>count * 4);
  keys = takeScratch(<usize>count * 4);
  for (let point = 0; point < count; point++) setInt(order, point, point);
  if (count > most) sortRange(0, count);
  else closeGroup(0, count);
  return groups;
}
