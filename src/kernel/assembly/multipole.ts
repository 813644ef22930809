// The two sums that take nearly all of the multipole method's time, in float64.

function sumOfLanes(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

function termsAt(at: usize, columnBytes: usize, x: v128, y: v128, z: v128): v128 {
  const dx = f64x2.sub(v128.load(at), x);
  const dy = f64x2.sub(v128.load(at + columnBytes), y);
  const dz = f64x2.sub(v128.load(at + 2 * columnBytes), z);
  const squared = f64x2.add(f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy)), f64x2.mul(dz, dz));
  return f64x2.mul(f64x2.sqrt(squared), v128.load(at + 3 * columnBytes));
}

/** Σ wⱼ |x − pⱼ| over a range of sources, which are four columns of `length`: x, y, z and w. */
export function sumDistances(sources: usize, length: i32, first: i32, end: i32, x: f64, y: f64, z: f64): f64 {
  const columnBytes = usize(length) << 3;
  const xs = f64x2.splat(x);
  const ys = f64x2.splat(y);
  const zs = f64x2.splat(z);
  const last = sources + (usize(end - 1) << 3);
  let at = sources + (usize(first) << 3);
  let sum = f64x2.splat(0);
  for (; at < last; at += 16) sum = f64x2.add(sum, termsAt(at, columnBytes, xs, ys, zs));
  return sumOfLanes(sum) + (at === last ? f64x2.extract_lane(termsAt(at, columnBytes, xs, ys, zs), 0) : 0);
}

/** A square matrix times a vector. The size is a multiple of 4. */
export function multiplyMatrix(matrix: usize, vector: usize, size: i32, into: usize): void {
  const rowBytes = usize(size) << 3;
  for (let row: usize = 0, start = matrix; row < rowBytes; row += 8, start += rowBytes) {
    let even = f64x2.splat(0);
    let odd = even;
    for (let at: usize = 0; at < rowBytes; at += 32) {
      even = f64x2.add(even, f64x2.mul(v128.load(start + at), v128.load(vector + at)));
      odd = f64x2.add(odd, f64x2.mul(v128.load(start + at, 16), v128.load(vector + at, 16)));
    }
    store<f64>(into + row, sumOfLanes(f64x2.add(even, odd)));
  }
}
