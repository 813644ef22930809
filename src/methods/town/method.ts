// `--town`: an overview ▶ the land, region by region ▶ buildings, plot by plot ▶ the mesh, cell by cell. docs/towns.md describes it.

import { resolve } from 'node:path';
import { fuseStage } from '../../stages/fuse/stage.js';
import { thinStage } from '../../stages/thin/stage.js';
import { carvingConflict } from '../../survey/choose-fusion.js';
import type { TiledMethod } from '../method.js';
import { chooseTown, footprintsIn, type TownRecipe } from './choose.js';
import { inputsFor, modelPass, REACH_INTO_CELL, type TownInput } from './passes.js';
import { CELL, REGION, WIDEST_BUILDING } from './scale.js';
import { FIND_PLOTS, MODEL_PLOTS, MODEL_REGION, OVERVIEW_REGION } from './tasks.js';

/** A cell is meshed by the tile that has its first brick. With such a margin a region is not split for its size in bytes. */
const MESHING = { margin: { plan: CELL + REACH_INTO_CELL, height: Infinity }, widest: REGION };

export const method: TiledMethod<TownRecipe> = {
  tasks: [OVERVIEW_REGION, MODEL_REGION, FIND_PLOTS, MODEL_PLOTS],
  choose: async (job, scan) => ({ recipe: chooseTown(job, scan) }),
  passes: (recipe) => [...fuseStage.passes(recipe, {}), ...thinStage.passes(recipe, {}), modelPass(recipe)],
  meshPass: ({ settings }) => ({ stage: 'mesh', voxel: settings.voxel, ...MESHING }),
  inputsFor,
  async *patches(_, input) {
    yield* (await import('./mesh/mesh-town.js')).meshTown(input as TownInput);
  },
  followsEveryPoint: false,
  marksMadeUp: true,
  overhang: WIDEST_BUILDING + CELL,
  // The patches of the first mesher, which made no towns, have no layers.
  suit: async (_, recipe) => ({
    ...recipe,
    hasClasses: true,
    hasLayers: true,
    footprints: footprintsIn(recipe.footprints?.path),
  }),
  conflictWith({ fusion, footprints: own }, { carve, orient, footprints }, fixed) {
    if (footprints && resolve(footprints) !== own?.path)
      return [own ? `--footprints ${own.path}` : 'no --footprints', `--footprints ${footprints}`];
    return orient && ![fixed.orient, 'up', 'auto'].includes(orient)
      ? ['--orient up', `--orient ${orient}`]
      : carvingConflict(fusion, carve);
  },
  widestRecipes: (settings) => [{ method: 'town', settings }],
};
