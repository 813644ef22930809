// Thins noise, thick bands and overlapping passes to one sheet, before anything else is done with the points.

import type { PointBatch } from '../../core/batch.js';
import { pointsAt } from '../../core/batch.js';
import { BRICKS_IN_COLUMN, LEAF, MOST_THINNING_CELLS, OCCUPIED_LEAF } from '../../core/kernel-constants.js';
import { BRICK, type Margin } from '../../core/lattice.js';
import { LevelMap } from '../../core/level-map.js';
import type { StagedRecipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { type Points, segmentsOf, storeEachTile, type TilePass } from '../../engine/tiles.js';
import { type FieldInput, gatherTile } from '../../field/gather.js';
import { isThinnedToHeights } from '../../field/reach.js';
import { vectorAt } from '../../math/vectors.js';
import { unfittedCentres } from '../fitted.js';
import { centresIn, type Pass, type Stage } from '../stage.js';

interface ThinInput extends FieldInput {
  isHeights: boolean;
  margin: Margin;
}

/** The lattice of thinning is not the map's, so each level keeps only the part of its sheet that lies in its leaves. */
function inOwnLeaves(batch: PointBatch, { map: rows, tile: { level = 0 } }: ThinInput): PointBatch {
  if (!rows) return batch;
  const map = new LevelMap(rows);
  const isOwn = (row: number): boolean => (map.rolesAt(level, vectorAt(batch.columns.position, row)) & LEAF) !== 0;
  return pointsAt(batch, [...Array(batch.count).keys()].filter(isOwn));
}

const THIN_TILE = blockTask('thinTile', async (input: ThinInput, context) => {
  const { kernel } = context;
  const { settings, isHeights, margin } = input;
  const { smooth, voxel } = settings;
  await gatherTile(kernel, input, margin, { smooth: smooth / voxel, isHeights });
  return storePoints(inOwnLeaves(unfittedCentres(kernel, kernel.thinTile(), input), input), context);
});

function passesOf(
  { settings: given, orientation, paint, hasClasses }: StagedRecipe,
  isHeights: boolean,
  map?: LevelMap,
): Pass[] {
  if (given.smooth === 0) return [];
  // Thinning has a lattice of its own, as fine as is of use.
  const settings = { ...given, voxel: Math.max(given.voxel / 2, given.smooth / MOST_THINNING_CELLS) };
  const cells = Math.ceil(given.smooth / settings.voxel) + 1;
  const margin = { plan: cells, height: isHeights ? BRICKS_IN_COLUMN * BRICK : cells };
  async function run(job: Job, points: Points, pass: TilePass): Promise<Points> {
    const tiles = storeEachTile(job, points, pass, THIN_TILE, {
      settings,
      orientation,
      paint,
      hasClasses,
      isHeights,
      margin,
    });
    return centresIn(await segmentsOf(tiles), points, settings.voxel);
  }
  return [{ stage: 'thin', voxel: settings.voxel, margin, map, roles: OCCUPIED_LEAF, drift: given.smooth, run }];
}

export const thinStage: Stage = {
  tasks: [THIN_TILE],
  passes: (recipe, map) => passesOf(recipe, isThinnedToHeights(recipe.settings), map),
};

/** The points themselves if the recipe has no smoothing. They stay within its radius of where they were. */
export async function thinnedAcross(job: Job, points: Points, recipe: StagedRecipe): Promise<Points> {
  const [pass] = passesOf(recipe, false);
  return pass ? pass.run(job, points, pass) : points;
}
