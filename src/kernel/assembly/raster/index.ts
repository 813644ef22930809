// Filters for square rasters of float32, four cells at a time. Beyond its edge a raster keeps its last value.

import { add, all, lanesAt, mul, setLanes, smaller } from '../vectors';

const PAGE_BYTES: usize = 65536;

let side: i32 = 0;
let values: usize = 0;
let between: usize = 0;
/** One row, with its end values repeated to each side. */
let padded: usize = 0;

/** Makes room for a raster of that side, and returns where it goes. The filters work on it in place. */
export function reserve(cells: i32): usize {
  side = cells;
  // The last lanes of a row run on into the next, which is written after it.
  const bytes = usize(side * side + 4) * 4;
  values = (__heap_base + 15) & ~15;
  between = values + bytes;
  padded = between + bytes;
  const missingPages = i32((padded + usize(3 * side + 8) * 4) / PAGE_BYTES) + 1 - memory.size();
  if (missingPages > 0) memory.grow(missingPages);
  return values;
}

function rowOf(raster: usize, row: i32): usize {
  return raster + usize(max(0, min(side - 1, row)) * side) * 4;
}

/** Returns where the row's first cell lies in its copy. */
function pad(row: usize, by: i32): usize {
  const start = padded + usize(by) * 4;
  memory.copy(start, row, usize(side) * 4);
  for (let at = 0; at < by; at++) {
    store<f32>(padded + usize(at) * 4, load<f32>(row));
    store<f32>(start + usize(side + at) * 4, load<f32>(row + usize(side - 1) * 4));
  }
  return start;
}

function takeLeast(to: usize, before: usize, own: usize, after: usize): void {
  for (let at = 0; at < side; at += 4)
    setLanes(to, at, smaller(lanesAt(own, at), smaller(lanesAt(before, at), lanesAt(after, at))));
}

export function negate(): void {
  for (let at = 0; at < side * side; at += 4) setLanes(values, at, f32x4.sub(all(0), lanesAt(values, at)));
}

/** The least value in the square round each cell. Each step can triple the window. */
export function erode(radius: i32): void {
  for (let reached = 0; reached < radius; ) {
    const by = min(min(2 * reached + 1, radius - reached), side);
    for (let row = 0; row < side; row++)
      takeLeast(rowOf(between, row), rowOf(values, row - by), rowOf(values, row), rowOf(values, row + by));
    for (let row = 0; row < side; row++) {
      const own = pad(rowOf(between, row), by);
      takeLeast(rowOf(values, row), own - usize(by) * 4, own, own + usize(by) * 4);
    }
    reached += by;
  }
}

/** The mean over the square round each cell. The radius is at most the side. */
export function blur(radius: i32): void {
  const width: i32 = 2 * radius + 1;
  const share = all(f32(1) / f32(width));
  for (let row = 0; row < side; row++) {
    for (let at = 0; at < side; at += 4) {
      let sum = all(0);
      for (let other = row - radius; other <= row + radius; other++) sum = add(sum, lanesAt(rowOf(values, other), at));
      setLanes(rowOf(between, row), at, mul(sum, share));
    }
  }
  for (let row = 0; row < side; row++) {
    pad(rowOf(between, row), radius);
    for (let at = 0; at < side; at += 4) {
      let sum = all(0);
      for (let other = at; other <= at + 2 * radius; other++) sum = add(sum, lanesAt(padded, other));
      setLanes(rowOf(values, row), at, mul(sum, share));
    }
  }
}
