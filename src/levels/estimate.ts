// How many vertices a census promises.

import type { Vector } from '../core/bounds.js';
import { BRICK, BRICK_BITS } from '../core/kernel-constants.js';
import { scaleOf } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import type { LevelRange } from '../core/recipe.js';
import type { Census } from './census.js';
import { countsOf, isCrowded } from './census.js';
import { cellsOf } from './claims.js';

/** The vertices for each occupied cell of twice the voxel. Unlike single voxels, those are hit wherever there is surface. */
const VERTICES_IN_DOUBLE = 4.5;

/** Without a map, everything is at the base level. */
export function verticesOf(census: Census, voxel: number, range: LevelRange, map?: LevelMap): number {
  let doubles = 0;
  for (const key of census.keys()) {
    const counts = countsOf(census, key);
    if (map ? isCrowded(key, counts, range) : key[0] !== 0) continue;
    const middle = key.slice(1).map((place) => (place + 0.5) * BRICK * voxel * scaleOf(key[0])) as Vector;
    const size = Math.max(0, (map?.levelAt(middle) ?? 0) - key[0]) + 1;
    // A cell that is larger than the brick is shared with the others along the surface.
    doubles += size <= BRICK_BITS ? cellsOf(counts, size) : 4 ** (BRICK_BITS - size);
  }
  return Math.round(VERTICES_IN_DOUBLE * doubles);
}
