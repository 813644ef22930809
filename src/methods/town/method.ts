// `--town`: thin the points ▶ an overview ▶ the raster, region by region ▶ its mesh. docs/towns.md describes it.

import { CELL_SIDE } from '../../core/cells.js';
import { BRICK } from '../../core/kernel-constants.js';
import type { Choice } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { fuseStage } from '../../stages/fuse/stage.js';
import { thinStage } from '../../stages/thin/stage.js';
import { carvingConflict } from '../../survey/choose-fusion.js';
import type { Scan } from '../../survey/scan.js';
import { method as closedForm } from '../hrbf/method.js';
import type { TiledMethod } from '../method.js';
import { chooseTown, type TownRecipe } from './choose.js';
import { MODEL_REGION, modelPass, OVERVIEW_TILE } from './passes.js';

/** The raster's records tell of the nodes next to them. A tile's patches fit any budget. */
const MESHING = { margin: { plan: 5, height: Infinity }, reach: 2, widest: CELL_SIDE * BRICK };

async function choose(job: Job, scan: Scan): Promise<Choice> {
  const recipe = await chooseTown(job, scan);
  if (recipe) return { recipe };
  job.notice('The scan is not of land seen from above, so it is meshed plainly and not as a town.');
  return closedForm.choose(job, scan);
}

export const method: TiledMethod<TownRecipe> = {
  tasks: [OVERVIEW_TILE, MODEL_REGION],
  choose,
  passes: (recipe) => [...fuseStage.passes(recipe, {}), ...thinStage.passes(recipe, {}), modelPass(recipe)],
  meshPass: ({ settings }) => ({ stage: 'mesh', voxel: settings.voxel, ...MESHING }),
  async *patches(_, input) {
    yield* (await import('./mesh-town.js')).meshTown(input);
  },
  followsEveryPoint: true,
  // The patches of the first mesher, which made no towns, have no layers.
  suit: async (_, recipe) => ({ ...recipe, hasClasses: true, hasLayers: true }),
  conflictWith: ({ fusion }, { carve, orient }, fixed) =>
    orient && ![fixed.orient, 'up', 'auto'].includes(orient)
      ? ['--orient up', `--orient ${orient}`]
      : carvingConflict(fusion, carve),
  widestRecipes: (settings, options) => [
    { method: 'town', settings },
    ...(closedForm.widestRecipes?.(settings, options) ?? []),
  ],
};
