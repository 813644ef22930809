// Fits the normals of every tile.

import { OCCUPIED_LEAF, UNDERLAY_ROOT } from '../../core/kernel-constants.js';
import type { LevelMap } from '../../core/level-map.js';
import type { Orientation, StagedRecipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { type Points, storeEachTile, type TilePass } from '../../engine/tiles.js';
import { normalsMargin } from '../../field/reach.js';
import { FIT_TILE, type FitInput, type FittedTile } from './fit-tile.js';

const AS_GIVEN: Orientation = { orient: 'given', fallback: 'up', usesSensors: false, distrustsGiven: false };

export function propagates({ orientation }: StagedRecipe): boolean {
  return orientation?.fallback === 'propagate';
}

export function normalsPass(recipe: StagedRecipe, map?: LevelMap): TilePass {
  const margin = normalsMargin(recipe.settings, propagates(recipe));
  return { stage: 'orient', voxel: recipe.settings.voxel, margin, map, roles: OCCUPIED_LEAF | UNDERLAY_ROOT };
}

export function fitTiles(
  job: Job,
  points: Points,
  { settings, orientation = AS_GIVEN, paint, hasClasses }: StagedRecipe,
  pass: TilePass,
  mode: Pick<FitInput, 'origin' | 'keepsAll'>,
): AsyncGenerator<FittedTile> {
  return storeEachTile(job, points, pass, FIT_TILE, { settings, orientation, paint, hasClasses, ...mode });
}
