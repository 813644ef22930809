// How many vertices a census promises. It is within a factor of two: foliage and noise give more or fewer.

import type { Vector } from '../core/bounds.js';
import { ancestorOf, BrickTable } from '../core/brick-table.js';
import { BRICK, BRICK_BITS } from '../core/kernel-constants.js';
import { worldPlace } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import type { LevelRange } from '../core/recipe.js';
import { cubesOf } from './bids.js';
import type { Census } from './census.js';
import { isCrowded } from './census.js';

/** The vertices for each occupied cube of twice the voxel. Unlike single voxels, those are hit wherever there is surface. */
const VERTICES_IN_DOUBLE = 5;
/** In bricks. */
export const COLUMN_SIDE = 2;

/** The vertices in each column of each level. Without a map, everything is at the base level. */
export function censusByColumn(census: Census, voxel: number, range: LevelRange, map?: LevelMap): BrickTable {
  const columns = new BrickTable(1);
  for (const key of census.keys()) {
    const counts = census.rowOf(key);
    if (map ? isCrowded(key, counts, range) : key[0] !== 0) continue;
    const middle = key.slice(1).map((place) => worldPlace((place + 0.5) * BRICK, voxel, key[0])) as Vector;
    const [level, x, y] = ancestorOf(key, Math.max(key[0], map?.levelAt(middle) ?? 0));
    const size = level - key[0] + 1;
    // A cube that is larger than the brick is shared with the others along the surface.
    const doubles = size <= BRICK_BITS ? cubesOf(counts, size) : 4 ** (BRICK_BITS - size);
    columns.count([level, Math.floor(x / COLUMN_SIDE), Math.floor(y / COLUMN_SIDE), 0], VERTICES_IN_DOUBLE * doubles);
  }
  return columns;
}

export function verticesOf({ values }: BrickTable): number {
  return Math.round(values.reduce((sum, vertices) => sum + vertices, 0));
}
