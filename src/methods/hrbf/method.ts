// The closed form: the stages make centres, and the kernel contours their field.

import { MEASURE_CONFIDENCE, MEASURE_NOTHING, SEAM } from '../../core/kernel-constants.js';
import { parentTile, scaleOf, type Tile, worldBox } from '../../core/lattice.js';
import type { LevelMap } from '../../core/level-map.js';
import type { CheckedOptions } from '../../core/options.js';
import type { Choice, Orientation, StagedRecipe } from '../../core/recipe.js';
import type { Settings } from '../../core/settings.js';
import type { Places } from '../../core/trait-map.js';
import type { Job } from '../../engine/job.js';
import { blockFilter, type Points } from '../../engine/tiles.js';
import { type MeshInput, meshCells, meshTile } from '../../field/mesh-tile.js';
import { fieldReach, meshMargin, seamMargin, seamReach } from '../../field/reach.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { PlacedPatch } from '../../mesh/patch.js';
import { coverStage } from '../../stages/cover/stage.js';
import { fillStage } from '../../stages/fill/stage.js';
import { fuseStage } from '../../stages/fuse/stage.js';
import { normalsStage } from '../../stages/normals/stage.js';
import { thinStage } from '../../stages/thin/stage.js';
import { underlayStage } from '../../stages/underlay.js';
import { chooseStages } from '../../survey/choose-recipe.js';
import type { Scan } from '../../survey/scan.js';
import type { MesherInput, MeshPass, TiledMethod } from '../method.js';
import { conflictWith, type HrbfRecipe, suit } from './growth.js';

/** In the order in which they run. */
const STAGES = [fuseStage, thinStage, normalsStage, coverStage, fillStage, underlayStage];

async function choose(job: Job, scan: Scan): Promise<Choice<HrbfRecipe>> {
  const { recipe, note } = await chooseStages(job, scan, job.options, 'hrbf');
  const remembered = { orientation: recipe.orientation };
  return { recipe: { ...recipe, method: 'hrbf', remembered }, note };
}

function meshPass({ settings }: HrbfRecipe, { map, traits }: Places): MeshPass {
  const { voxel } = settings;
  if (!map) return { stage: 'mesh', voxel, traits, margin: meshMargin(settings), reach: fieldReach(settings) };
  const reach = seamReach(settings);
  return {
    stage: 'mesh',
    voxel,
    margin: { plan: reach, height: reach },
    reach,
    map,
    traits,
    dependsOn: seamMargin(settings),
  };
}

function seamBlocksFor(
  { index }: Points,
  { settings }: HrbfRecipe,
  map?: LevelMap,
): (tile: Tile) => Pick<MeshInput, 'seamBlocks'> {
  if (!map) return () => ({});
  const margin = meshMargin(settings);
  const filters = map.levels.map((level) =>
    blockFilter(index, map, { level, roles: SEAM, length: (margin.plan + 1) * map.voxel * scaleOf(level) }),
  );
  return (tile) => {
    const filter = filters[map.top - 1 - (tile.level ?? 0)];
    const blocks = filter ? index.search(worldBox(parentTile(tile), map.voxel, margin)).filter(filter) : [];
    return { seamBlocks: blocks.map((block) => index.refOf(block)) };
  };
}

async function* patches(
  kernel: Kernel,
  { recipe: { settings, paint, hasClasses }, hasConfidence, side, ...tile }: MesherInput<HrbfRecipe>,
): AsyncGenerator<PlacedPatch> {
  const input = { ...tile, settings, paint, hasClasses, measure: hasConfidence ? MEASURE_CONFIDENCE : MEASURE_NOTHING };
  yield* side ? meshCells(kernel, { ...input, side }) : [{ patch: await meshTile(kernel, input) }];
}

function widestRecipes(settings: Settings, { fill }: CheckedOptions): StagedRecipe[] {
  const orientation: Orientation = { orient: 'sensor', fallback: 'up', usesSensors: true, distrustsGiven: false };
  return [{ method: 'hrbf', settings, orientation, fill }];
}

export const method: TiledMethod<HrbfRecipe> = {
  tasks: STAGES.flatMap(({ tasks }) => tasks),
  choose,
  passes: (recipe, places) => STAGES.flatMap((stage) => stage.passes(recipe, places)),
  meshPass,
  inputsFor: seamBlocksFor,
  patches,
  followsEveryPoint: true,
  marksMadeUp: true,
  suit,
  conflictWith,
  widestRecipes,
};
