// Carries a channel from one tier to the next finer one, as a cubic B-spline. The closed form swells a convex shape by
// about as much as that shrinks it.

import { add, addProduct, all, mul } from '../vectors';
import { LAYER_BYTES, ROW_BYTES } from './grid';

/** Room for a block, a row to a vector. */
export const BLOCK_BYTES: i32 = 16 * 16;

/** What each of four coarse nodes gives to the four fine ones that lie from the second to half way past the third. */
const SHARES = memory.data<f32>([0.125, 0, 0, 0, 0.75, 0.5, 0.125, 0, 0.125, 0.5, 0.75, 0.5, 0, 0, 0.125, 0.5], 16);

function alongX(row: usize): v128 {
  const first = addProduct(
    mul(v128.load32_splat(row), v128.load(SHARES)),
    v128.load32_splat(row, 4),
    v128.load(SHARES, 16),
  );
  const second = addProduct(
    mul(v128.load32_splat(row, 8), v128.load(SHARES, 32)),
    v128.load32_splat(row, 12),
    v128.load(SHARES, 48),
  );
  return add(first, second);
}

/** The same shares, between whole rows. @inline */
function acrossRows(a: v128, b: v128, c: v128, d: v128, into: usize, stride: usize): void {
  const half = all(0.5);
  const before = mul(add(a, b), half);
  const between = mul(add(b, c), half);
  const after = mul(add(c, d), half);
  v128.store(into, mul(addProduct(b, add(before, between), half), half));
  v128.store(into + stride, between);
  v128.store(into + 2 * stride, mul(addProduct(c, add(between, after), half), half));
  v128.store(into + 3 * stride, after);
}

/** From the 4³ nodes of a channel that begin at `corner`, makes the block that lies in their middle. */
export function subdivide(corner: usize, into: usize): void {
  for (let layer = corner, rows = into; rows < into + BLOCK_BYTES; layer += LAYER_BYTES, rows += 64)
    acrossRows(
      alongX(layer),
      alongX(layer + ROW_BYTES),
      alongX(layer + 2 * ROW_BYTES),
      alongX(layer + 3 * ROW_BYTES),
      rows,
      16,
    );
  for (let row = into; row < into + 64; row += 16)
    acrossRows(v128.load(row), v128.load(row, 64), v128.load(row, 128), v128.load(row, 192), row, 64);
}
