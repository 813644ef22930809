// The mean height of the points round a place in plan. Unlike a fitted surface, it cannot swing at a step or at the data's edge.

import { BRICKS_IN_COLUMN, MOST_THINNING_CELLS } from '../../core/kernel-constants';
import { Brick, brickCount, brickInOrder } from './bricks';
import { centreAt, massOf } from './centres';
import { BRICK } from './lattice';
import { floatAt, setFloat } from './vectors';

const MARGIN: i32 = MOST_THINNING_CELLS;
const WIDTH: i32 = BRICK + 2 * MARGIN;
/** In smoothing radii. A mean needs fewer points than a quadric does. */
const RADIUS: f32 = 0.85;

// For each column round the brick: its points, and the sum of their heights.
const counts = memory.data(WIDTH * WIDTH * 4, 16);
const sums = memory.data(WIDTH * WIDTH * 4, 16);

export function sumColumns(brick: Brick): void {
  memory.fill(counts, 0, WIDTH * WIDTH * 4);
  memory.fill(sums, 0, WIDTH * WIDTH * 4);
  for (let rank = 0; rank < brickCount; rank++) {
    const other = brickInOrder(rank);
    if (abs(other.x - brick.x) > 1 || abs(other.y - brick.y) > 1 || abs(other.z - brick.z) > BRICKS_IN_COLUMN) continue;
    for (let index = other.first; index < other.end; index++) {
      const centre = centreAt(index);
      const x = (other.x - brick.x) * BRICK + MARGIN + i32(centre.x);
      const y = (other.y - brick.y) * BRICK + MARGIN + i32(centre.y);
      if (u32(x) >= u32(WIDTH) || u32(y) >= u32(WIDTH)) continue;
      const column = y * WIDTH + x;
      setFloat(counts, column, floatAt(counts, column) + massOf(centre));
      setFloat(sums, column, floatAt(sums, column) + massOf(centre) * (f32((other.z - brick.z) * BRICK) + centre.z));
    }
  }
}

/** In the brick's basis, at the place of one of its centres. */
export function meanHeightAt(x: f32, y: f32, smoothing: f32): f32 {
  const radius = max<f32>(RADIUS * smoothing, 1);
  const reach = i32(ceil(radius));
  let total: f32 = 0;
  let sum: f32 = 0;
  for (let row = i32(y) - reach; row <= i32(y) + reach; row++) {
    for (let column = i32(x) - reach; column <= i32(x) + reach; column++) {
      const dx = f32(column) + 0.5 - x;
      const dy = f32(row) + 0.5 - y;
      const fade = max<f32>(radius * radius - dx * dx - dy * dy, 0);
      const at = (row + MARGIN) * WIDTH + column + MARGIN;
      total += fade * fade * floatAt(counts, at);
      sum += fade * fade * floatAt(sums, at);
    }
  }
  return sum / total;
}
