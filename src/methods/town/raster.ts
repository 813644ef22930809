// Filters for square rasters, stored row by row.

import { release } from '../../core/release.js';

export function sideOf(raster: ArrayLike<number>): number {
  return Math.round(Math.sqrt(raster.length));
}

/** The least of each value and those `by` cells along its row. Rows are written as columns, so that twice does both directions. */
function takeLeast(from: Float32Array, to: Float32Array, by: number): void {
  const side = sideOf(from);
  for (let row = 0, start = 0; row < side; row++, start += side) {
    for (let at = 0; at < side; at++) {
      const before = from[at > by ? start + at - by : start];
      const after = from[start + (at + by < side ? at + by : side - 1)];
      to[at * side + row] = Math.min(before, from[start + at], after);
    }
  }
}

function negate(values: Float32Array): Float32Array {
  for (let at = 0; at < values.length; at++) values[at] = 0 - values[at];
  return values;
}

/** In place. Each step can triple the window. */
function erode(values: Float32Array, radius: number): Float32Array {
  const between = new Float32Array(values.length);
  for (let reached = 0; reached < radius; ) {
    const by = Math.min(2 * reached + 1, radius - reached);
    takeLeast(values, between, by);
    takeLeast(between, values, by);
    reached += by;
  }
  release(between);
  return values;
}

/** The least value in the square round each cell. */
export function eroded(values: Float32Array, radius: number): Float32Array {
  return erode(values.slice(), radius);
}

export function dilated(values: Float32Array, radius: number): Float32Array {
  return negate(erode(negate(values.slice()), radius));
}

/** Filters each row and writes it as a column, so that twice does both directions. Beyond its ends a row keeps its last value. */
function meanAlongRows(from: Float32Array, to: Float32Array, radius: number): void {
  const side = sideOf(from);
  const share = 1 / (2 * radius + 1);
  for (let row = 0, start = 0; row < side; row++, start += side) {
    let sum = (radius + 1) * from[start];
    for (let at = 0; at < radius; at++) sum += from[start + at];
    for (let at = 0; at < side; at++) {
      sum +=
        from[start + (at + radius < side ? at + radius : side - 1)] - from[start + (at > radius ? at - radius - 1 : 0)];
      to[at * side + row] = sum * share;
    }
  }
}

/** The mean over a square. Taken twice, it is nearly a Gaussian. */
export function blurred(values: Float32Array, radius: number, times = 2): Float32Array {
  const [result, between] = [new Float32Array(values.length), new Float32Array(values.length)];
  for (let time = 0; time < times; time++) {
    meanAlongRows(time === 0 ? values : result, between, radius);
    meanAlongRows(between, result, radius);
  }
  release(between);
  return result;
}

/** 1 where the value is over `level`, and otherwise 0. */
export function over(values: Float32Array, level: number): Float32Array {
  const result = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) result[at] = values[at] > level ? 1 : 0;
  return result;
}

export function shifted(values: Float32Array, by: number): Float32Array {
  const result = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) result[at] = values[at] + by;
  return result;
}

export function product(a: Float32Array, b: Float32Array): Float32Array {
  const result = new Float32Array(a.length);
  for (let at = 0; at < a.length; at++) result[at] = a[at] * b[at];
  return result;
}

/** Between the four nearest cells. */
export function sampled(values: Float32Array, side: number, x: number, y: number): number {
  const u = Math.max(0, Math.min(side - 1.0001, x));
  const v = Math.max(0, Math.min(side - 1.0001, y));
  const at = (v | 0) * side + (u | 0);
  const across = u - (u | 0);
  const front = values[at] + across * (values[at + 1] - values[at]);
  return front + (v - (v | 0)) * (values[at + side] + across * (values[at + side + 1] - values[at + side]) - front);
}

/** At half the size. No cell counts for more than `enough`. */
function halved(values: Float32Array, weights: Float32Array, enough: number): Float32Array {
  const side = sideOf(values);
  const half = Math.ceil(side / 2);
  const sums = new Float32Array(half * half);
  for (let y = 0, at = 0; y < side; y++)
    for (let x = 0; x < side; x++, at++)
      sums[(y >> 1) * half + (x >> 1)] += (enough / Math.max(enough, weights[at])) * values[at];
  return sums;
}

function meansOver(coarse: Float32Array, sums: Float32Array, weights: Float32Array, enough: number): Float32Array {
  const side = sideOf(sums);
  const half = sideOf(coarse);
  const means = new Float32Array(sums.length);
  for (let y = 0, at = 0; y < side; y++) {
    for (let x = 0; x < side; x++, at++) {
      const lacking = enough - weights[at];
      const filling = lacking > 0 ? lacking * sampled(coarse, half, x / 2 - 0.25, y / 2 - 0.25) : 0;
      means[at] = (sums[at] + filling) / Math.max(enough, weights[at]);
    }
  }
  return means;
}

/** Weighted means. Where the weight is under `enough`, the rest comes from a raster of half the size, and so on. */
export function filledMeans(sums: Float32Array, weights: Float32Array, enough: number): Float32Array {
  if (sideOf(sums) <= 2) {
    const [sum, weight] = [sums, weights].map((values) => values.reduce((total, value) => total + value, 0));
    return sums.map(() => (weight > 0 ? sum / weight : 0));
  }
  const coarse = filledMeans(halved(sums, weights, enough), halved(weights, weights, enough), 2 * enough);
  return meansOver(coarse, sums, weights, enough);
}

/** Queues the cells of the seed's area, and clears them in `open`. Returns how many there are. */
function flood(open: Uint8Array, side: number, seed: number, queue: Int32Array): number {
  let size = 1;
  queue[0] = seed;
  open[seed] = 0;
  for (let next = 0; next < size; next++) {
    for (let way = 0; way < 4; way++) {
      const other = stepFrom(queue[next], way, side);
      if (other < 0 || open[other] === 0) continue;
      open[other] = 0;
      queue[size++] = other;
    }
  }
  return size;
}

/** The four-connected areas of cells that are 1. Each is a view that lasts until the next. */
export function* areasOf(mask: Uint8Array | Float32Array): Generator<Int32Array> {
  const [side, open, queue] = [sideOf(mask), new Uint8Array(mask), new Int32Array(mask.length)];
  for (let seed = open.indexOf(1); seed >= 0; seed = open.indexOf(1, seed))
    yield queue.subarray(0, flood(open, side, seed, queue));
}

/** The area of one cell. It is cleared in `open`. */
export function areaFrom(open: Uint8Array, seed: number): Int32Array {
  const queue = new Int32Array(open.length);
  return queue.subarray(0, flood(open, sideOf(open), seed, queue));
}

/** The cell to the east, north, west or south, for a `way` of 0 to 3. −1 at the raster's edge. */
export function stepFrom(cell: number, way: number, side: number): number {
  if (way === 0) return (cell + 1) % side === 0 ? -1 : cell + 1;
  if (way === 1) return cell + side < side * side ? cell + side : -1;
  if (way === 2) return cell % side === 0 ? -1 : cell - 1;
  return cell >= side ? cell - side : -1;
}
