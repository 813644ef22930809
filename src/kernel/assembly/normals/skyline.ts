// The highest centre in each column of voxels around a brick: the scene as the sky sees it.

import { Brick, brickCount, brickInOrder } from '../bricks';
import { centreAt } from '../centres';
import { BRICK } from '../lattice';
import { floatAt, setFloat } from '../vectors';

/** Columns kept beyond each side of the brick. */
export const SKYLINE_MARGIN: i32 = 16;
/** Bricks seen above and below it. */
const SKYLINE_BRICKS: i32 = 3;
const WIDTH: i32 = BRICK + 2 * SKYLINE_MARGIN;

export const NO_TOP: f32 = -1e9;

const tops = memory.data(WIDTH * WIDTH * 4, 16);

export function buildSkyline(brick: Brick): void {
  for (let column = 0; column < WIDTH * WIDTH; column++) setFloat(tops, column, NO_TOP);
  for (let rank = 0; rank < brickCount; rank++) {
    const other = brickInOrder(rank);
    if (abs(other.x - brick.x) > 1 || abs(other.y - brick.y) > 1 || abs(other.z - brick.z) > SKYLINE_BRICKS) continue;
    const left = (other.x - brick.x) * BRICK + SKYLINE_MARGIN;
    const front = (other.y - brick.y) * BRICK + SKYLINE_MARGIN;
    const bottom = f32((other.z - brick.z) * BRICK);
    for (let index = other.first; index < other.end; index++) {
      const centre = centreAt(index);
      const x = left + i32(centre.x);
      const y = front + i32(centre.y);
      if (u32(x) >= u32(WIDTH) || u32(y) >= u32(WIDTH)) continue;
      if (bottom + centre.z > floatAt(tops, y * WIDTH + x)) setFloat(tops, y * WIDTH + x, bottom + centre.z);
    }
  }
}

/** The top of a column, in the brick's basis, or NO_TOP. */
export function topAt(x: f32, y: f32): f32 {
  return floatAt(tops, i32(y + f32(SKYLINE_MARGIN)) * WIDTH + i32(x + f32(SKYLINE_MARGIN)));
}
