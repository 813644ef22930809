import { LEAF, REFINED } from '../../core/kernel-constants.js';
import { scaleOf } from '../../core/lattice.js';
import type { LevelMap } from '../../core/level-map.js';
import type { StagedRecipe } from '../../core/recipe.js';
import type { Places } from '../../core/trait-map.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { type Points, segmentsOf, storeEachTile, withSegments } from '../../engine/tiles.js';
import type { MeshInput } from '../../field/mesh-tile.js';
import { fieldReach, marginWithRing, NARROW_RING } from '../../field/reach.js';
import { BlockIndex } from '../../store/block-index.js';
import { storeCentres } from '../centres.js';
import type { Pass, Stage } from '../stage.js';
import { type FillStep, fillSteps, fillTile, GAP_RING, scaffoldTile } from './fill-tile.js';

const FILL_TILE = blockTask('fillTile', async (input: MeshInput & { settings: FillStep }, context) =>
  storeCentres(await fillTile(context.kernel, input), input.settings.voxel, context, input.tile.level),
);

const SCAFFOLD_TILE = blockTask('scaffoldTile', async (input: MeshInput, context) =>
  storePoints(await scaffoldTile(context.kernel, input), context),
);

function withoutScaffolding(points: Points): Points {
  const segments = points.index.segments.filter(({ columns }) => !columns.some(({ name }) => name === 'scaffold'));
  return withSegments({ ...points, index: new BlockIndex([]), count: 0 }, segments);
}

/**
 * A step of filling is of use only where the mesh is at least as fine as the step's lattice. So it runs as a pass of the level
 * with the nearest voxel, on that level's bricks, and its lengths are divided by the scale that the level will multiply them by.
 */
function placed(
  fill: FillStep,
  map: LevelMap | undefined,
): { settings: FillStep } & Pick<Pass, 'map' | 'level' | 'roles'> {
  const level = map && Math.floor(Math.log2(fill.voxel / map.voxel) + 1e-9);
  if (!map || level === undefined || level >= map.top) return { settings: fill };
  const [voxel, support, width] = [fill.voxel, fill.support, fill.width].map((length) => length / scaleOf(level));
  return { settings: { ...fill, voxel, support, width }, map, level, roles: LEAF | REFINED };
}

function passes({ fill, settings, paint, hasClasses }: StagedRecipe, { map }: Places): Pass[] {
  if (!fill) return [];
  const scaffolding: Pass = {
    stage: 'fill',
    voxel: settings.voxel,
    margin: marginWithRing(settings, NARROW_RING),
    reach: fieldReach(settings),
    map,
    run: async (job, points, pass) =>
      withSegments(points, await segmentsOf(storeEachTile(job, points, pass, SCAFFOLD_TILE, { settings }))),
  };
  const finest = { ...settings, voxel: settings.voxel * scaleOf(map?.finest ?? 0) };
  const steps = fillSteps(finest, fill).map((step) => placed(step, map));
  const filling = steps.map(
    ({ settings: step, ...place }, at): Pass => ({
      ...place,
      stage: 'fill',
      voxel: step.voxel,
      margin: marginWithRing(step, GAP_RING),
      reach: fieldReach(step),
      async run(job, points, pass) {
        const tiles = storeEachTile(job, points, pass, FILL_TILE, { settings: step, paint, hasClasses });
        const filled = withSegments(points, await segmentsOf(tiles));
        return at === steps.length - 1 ? withoutScaffolding(filled) : filled;
      },
    }),
  );
  return [scaffolding, ...filling];
}

export const fillStage: Stage = { tasks: [SCAFFOLD_TILE, FILL_TILE], passes };
