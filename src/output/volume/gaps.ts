// Interpolates across the gaps of a grid, along rows, columns and diagonals. A plane stays a plane.

import { release } from '../../core/release.js';

const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [-1, 1],
];
/** Of a line with a known height at only one end. It tells only where no line has two. */
const ONE_END_WEIGHT = 1e-12;

/** Fills the pixels that have a known one in some direction. Short lines count most. Returns how many it filled. */
function fillAlongLines(heights: Float64Array, width: number): number {
  const rows = heights.length / width;
  const [sums, weights] = [new Float64Array(heights.length), new Float64Array(heights.length)];
  const isIn = (x: number, y: number): boolean => x >= 0 && x < width && y >= 0 && y < rows;
  const heightAt = (x: number, y: number): number => (isIn(x, y) ? heights[y * width + x] : Number.NaN);
  const isGap = (x: number, y: number): boolean => isIn(x, y) && Number.isNaN(heights[y * width + x]);

  function spanGap(x: number, y: number, right: number, up: number): void {
    let steps = 1;
    while (isGap(x + steps * right, y + steps * up)) steps++;
    const [before, after] = [heightAt(x - right, y - up), heightAt(x + steps * right, y + steps * up)];
    if (Number.isNaN(before) && Number.isNaN(after)) return;
    for (let back = 1, on = steps; on > 0; back++, on--) {
      const at = (y + (back - 1) * up) * width + x + (back - 1) * right;
      let height = (on * before + back * after) / (back + on);
      let weight = 1 / (back * on);
      if (Number.isNaN(height)) {
        height = Number.isNaN(after) ? before : after;
        weight = ONE_END_WEIGHT / (Number.isNaN(after) ? back : on) ** 2;
      }
      weight /= right * right + up * up;
      sums[at] += weight * height;
      weights[at] += weight;
    }
  }

  for (const [right, up] of DIRECTIONS)
    for (let y = 0; y < rows; y++)
      for (let x = 0; x < width; x++) if (isGap(x, y) && !isGap(x - right, y - up)) spanGap(x, y, right, up);
  let filled = 0;
  for (let at = 0; at < heights.length; at++) {
    if (weights[at] === 0) continue;
    heights[at] = sums[at] / weights[at];
    filled++;
  }
  release(sums, weights);
  return filled;
}

/** In place. Gaps are NaN. Beyond the last known heights the surface goes on level. */
export function fillGaps(heights: Float64Array, width: number): Float64Array {
  while (heights.some(Number.isNaN) && fillAlongLines(heights, width) > 0);
  return heights;
}
