// A coarse summary of the points, which is cheap to read from far around a region: one record for each square of 4² voxels.

import type { PointBatch } from '../../core/batch.js';
import { BRICK, latticePlace, worldPlace } from '../../core/lattice.js';
import type { TileInput } from '../../engine/tiles.js';
import { LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import { ROLE, ROLE_OF_CLASS } from './classes.js';

/** In voxels. */
export const SQUARE = 4;
/** The parts of a record's `model` column: the points' box in the square, and the heights of the lowest ground and water over the lowest point. */
export const OVERVIEW = { left: 0, front: 1, right: 2, back: 3, ground: 4, water: 5, length: 6 } as const;
/** Places in a row of sums. Those before are the `model`'s. */
const SUM = { lowest: 6, roles: 7, x: 8, y: 9 } as const;

/** A record lies at its square's middle and its lowest point's height. Its class has a bit for each role among its points. */
export async function overviewOf({ tile: { low, high }, blocks }: TileInput, voxel: number): Promise<PointBatch> {
  const squares = new Map<number, number[]>();
  const space = new Uint8Array(LARGEST_BLOCK);
  const [left, front, right, back] = [low[0], low[1], high[0], high[1]].map((brick) => brick * BRICK);
  let start: number[] | undefined;
  for (const block of blocks) {
    const { position, class: classes } = (await peekBlock(block, space)).columns;
    for (let point = 0; point < block.count; point++) {
      const x = latticePlace(position[3 * point], voxel);
      const y = latticePlace(position[3 * point + 1], voxel);
      if (x < left || x >= right || y < front || y >= back) continue;
      const z = latticePlace(position[3 * point + 2], voxel);
      const column = Math.floor(x / SQUARE);
      const row = Math.floor(y / SQUARE);
      start ??= [column, row];
      const key = column - start[0] + (row - start[1]) * 2 ** (right - left > 2 ** 14 ? 26 : 14);
      let sums = squares.get(key);
      if (!sums) {
        sums = [
          Infinity,
          Infinity,
          -Infinity,
          -Infinity,
          Infinity,
          Infinity,
          Infinity,
          0,
          column * SQUARE,
          row * SQUARE,
        ];
        squares.set(key, sums);
      }
      const role = ROLE_OF_CLASS[classes ? classes[point] : 0];
      if (x < sums[OVERVIEW.left]) sums[OVERVIEW.left] = x;
      if (y < sums[OVERVIEW.front]) sums[OVERVIEW.front] = y;
      if (x > sums[OVERVIEW.right]) sums[OVERVIEW.right] = x;
      if (y > sums[OVERVIEW.back]) sums[OVERVIEW.back] = y;
      if (z < sums[SUM.lowest]) sums[SUM.lowest] = z;
      if (role === ROLE.ground && z < sums[OVERVIEW.ground]) sums[OVERVIEW.ground] = z;
      if (role === ROLE.water && z < sums[OVERVIEW.water]) sums[OVERVIEW.water] = z;
      sums[SUM.roles] |= 1 << role;
    }
  }
  const count = squares.size;
  const [position, model, roles] = [
    new Float64Array(3 * count),
    new Float32Array(OVERVIEW.length * count),
    new Uint8Array(count),
  ];
  let at = 0;
  for (const sums of squares.values()) {
    position[3 * at] = worldPlace(sums[SUM.x] + SQUARE / 2, voxel);
    position[3 * at + 1] = worldPlace(sums[SUM.y] + SQUARE / 2, voxel);
    position[3 * at + 2] = worldPlace(sums[SUM.lowest], voxel);
    for (let part = 0; part < OVERVIEW.length; part++)
      model[OVERVIEW.length * at + part] = sums[part] - sums[part >= OVERVIEW.ground ? SUM.lowest : SUM.x + (part & 1)];
    roles[at++] = sums[SUM.roles];
  }
  return { count, columns: { position, model, class: roles } };
}
