// Windows of pixels, and the heights in them. In this folder, places in plan count in pixels from the world's origin.

import type { Area } from '../../core/region.js';
import { PlaneFit } from '../../math/plane-fit.js';
import type { BlockRef } from '../../store/block.js';
import type { BlockIndex } from '../../store/block-index.js';

/** Its values run along x, and then along y. */
export interface Grid {
  west: number;
  south: number;
  width: number;
  height: number;
}

/** The mean place of what each pixel holds, with x and y from the pixel's middle. `z` is NaN where it holds nothing. */
export interface Means {
  grid: Grid;
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
}

/** An empty pixel with more than half of its eight neighbours lies between points, and not in a gap. */
const NEIGHBOURS_TO_SPAN = 5;
/** In square pixels. Means that lie along a line say nothing of the slope across it. */
export const SLOPE_DAMPING = 0.01;

/** The least grid that holds the area. */
export function gridOver([left, front, right, back]: Area): Grid {
  const [west, south] = [Math.floor(left), Math.floor(front)];
  return { west, south, width: Math.ceil(right) - west, height: Math.ceil(back) - south };
}

export function areaOfGrid({ west, south, width, height }: Grid): Area {
  return [west, south, west + width, south + height];
}

export function grown({ west, south, width, height }: Grid, by: number): Grid {
  return { west: west - by, south: south - by, width: width + 2 * by, height: height + 2 * by };
}

export function blocksUnder(index: BlockIndex, grid: Grid, pixel: number): BlockRef[] {
  // A pixel more, for points that rounding puts on the other side of an edge.
  const [left, front, right, back] = areaOfGrid(grown(grid, 1)).map((side) => side * pixel);
  return index.refsIn({ min: [left, front, -Infinity], max: [right, back, Infinity] });
}

/** Between the four values round a place, which counts in steps from the first value. Beyond them it is level. */
export function interpolated(values: Float64Array, width: number, x: number, y: number): number {
  const height = values.length / width;
  const across = Math.max(0, Math.min(width - 1, x));
  const along = Math.max(0, Math.min(height - 1, y));
  const column = Math.floor(across);
  const near = Math.floor(along) * width + column;
  const far = Math.ceil(along) * width + column;
  const step = Math.ceil(across) - column;
  const low = values[near] + (across - column) * (values[near + step] - values[near]);
  const high = values[far] + (across - column) * (values[far + step] - values[far]);
  return low + (along - Math.floor(along)) * (high - low);
}

/**
 * Heights at the pixels' middles, and NaN in gaps. Each mean is moved there along the slope that its neighbours give. Only
 * the slope is shared, so no ridge is rounded off.
 */
export function heightsOf({ grid: { width, height }, x, y, z }: Means): Float64Array {
  const heights = new Float64Array(z.length).fill(Number.NaN);
  const plane = new PlaneFit();
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++, at++) {
      plane.clear();
      for (let up = row > 0 ? -1 : 0; up <= 1 && row + up < height; up++) {
        for (let right = column > 0 ? -1 : 0; right <= 1 && column + right < width; right++) {
          const other = at + up * width + right;
          if (!Number.isNaN(z[other])) plane.add(right + x[other], up + y[other], z[other]);
        }
      }
      const isEmpty = Number.isNaN(z[at]);
      if (isEmpty && plane.count < NEIGHBOURS_TO_SPAN) continue;
      plane.solve(SLOPE_DAMPING);
      heights[at] = isEmpty ? plane.height : z[at] - plane.slopeX * x[at] - plane.slopeY * y[at];
    }
  }
  return heights;
}
