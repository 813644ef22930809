// The loops that turn a run of points into blocks.

import { intAt } from '../vectors';

/** A row of the block table, whose bounds start empty. */
const ROW_BYTES: usize = 64;

/** Adds each point to the bounds and the count in its block's row. */
export function tabulate(positions: usize, count: i32, blockOf: usize, table: usize): void {
  for (let point = 0; point < count; point++) {
    const row = table + <usize>intAt(blockOf, point) * ROW_BYTES;
    const xy = v128.load(positions + <usize>point * 24);
    const z = load<f64>(positions + <usize>point * 24, 16);
    v128.store(row, f64x2.pmin(v128.load(row), xy));
    v128.store(row, f64x2.pmax(v128.load(row, 24), xy), 24);
    if (z < load<f64>(row, 16)) store<f64>(row, z, 16);
    if (z > load<f64>(row, 40)) store<f64>(row, z, 40);
    store<f64>(row, load<f64>(row, 56) + 1, 56);
  }
}

/** Narrows float64 values to float32, in place. */
export function narrow(values: usize, length: i32): void {
  for (let at: usize = 0; at < <usize>length; at++) store<f32>(values + 4 * at, f32(load<f64>(values + 8 * at)));
}

function dealIn<Word>(values: usize, width: usize, count: i32, blockOf: usize, cursors: usize): void {
  const size = sizeof<Word>();
  for (let point = 0, from = values; point < count; point++, from += width * size) {
    const cursor = cursors + ((<usize>load<i32>(blockOf + ((<usize>point) << 2))) << 2);
    const to = load<usize>(cursor);
    store<usize>(cursor, to + width * size);
    store<Word>(to, load<Word>(from));
    if (width === 1) continue;
    store<Word>(to + size, load<Word>(from + size));
    store<Word>(to + 2 * size, load<Word>(from + 2 * size));
    for (let at: usize = 3 * size; at < width * size; at += size) store<Word>(to + at, load<Word>(from + at));
  }
}

/**
 * Deals a column out to the address in each block's cursor. Going through the points in order is far
 * kinder to the cache than fetching them block by block.
 */
export function deal(values: usize, size: usize, width: usize, count: i32, blockOf: usize, cursors: usize): void {
  if (size === 8) dealIn<u64>(values, width, count, blockOf, cursors);
  else if (size === 4) dealIn<u32>(values, width, count, blockOf, cursors);
  else dealIn<u8>(values, width, count, blockOf, cursors);
}

function mix(hash: u64, coordinate: f64): u64 {
  // Adding zero turns −0 into 0.
  const mixed = (hash ^ reinterpret<u64>(coordinate + 0)) * ((u64(0x9e3779b9) << 32) | 0x7f4a7c15);
  return mixed ^ (mixed >> 32);
}

/** 30 bits that depend on a point's position alone. */
export function hashPoint(positions: usize, point: i32): i32 {
  const at = positions + <usize>point * 24;
  return i32(mix(mix(mix(mix(1, load<f64>(at)), load<f64>(at, 8)), load<f64>(at, 16)), 0) >> 34);
}

/** The first point from `start` on whose hash is at most `limit`, or `count`. */
export function nextHashUpTo(limit: i32, positions: usize, start: i32, count: i32): i32 {
  let point = start;
  while (point < count && hashPoint(positions, point) > limit) point++;
  return point;
}
