// The exact share of each pixel that lies within an outline, by summing the area to the right of each edge.

import { edgesOf, type Ring } from '../../math/rings.js';
import type { Grid } from './grid.js';

/** Of a pixel: more than the rounding of coordinates on a map can add up to. */
export const SHARE_SLACK = 1e-6;

/** The rings must lie within the grid. Those that run anticlockwise add, and the others take away. */
export function sharesWithin(rings: Ring[], { west, south, width, height }: Grid): Float64Array {
  // First each value is its pixel's share less that of the pixel to its left.
  const shares = new Float64Array(width * height);

  function addPiece(row: number, left: number, right: number, fall: number): void {
    for (let column = Math.floor(left); column <= right && column < width; column++) {
      const [from, to] = [Math.max(left, column), Math.min(right, column + 1)];
      const part = right > left ? (fall * (to - from)) / (right - left) : fall;
      const middle = (from + to) / 2 - column;
      shares[row * width + column] += part * (1 - middle);
      if (column + 1 < width) shares[row * width + column + 1] += part * middle;
    }
  }

  for (const edge of rings.flatMap(edgesOf)) {
    const [[fromX, fromY], [toX, toY]] = edge.map(([x, y]) => [x - west, y - south]);
    const [low, high] = [Math.max(0, Math.min(fromY, toY)), Math.min(height, Math.max(fromY, toY))];
    const xAt = (y: number): number => Math.max(0, fromX + ((y - fromY) / (toY - fromY)) * (toX - fromX));
    for (let row = Math.floor(low); row < high && low < high; row++) {
      const [bottom, top] = [Math.max(low, row), Math.min(high, row + 1)];
      const [a, b] = [xAt(bottom), xAt(top)];
      addPiece(row, Math.min(a, b), Math.max(a, b), Math.sign(fromY - toY) * (top - bottom));
    }
  }
  for (let at = 0; at < shares.length; at++) if (at % width > 0) shares[at] += shares[at - 1];
  return shares;
}
