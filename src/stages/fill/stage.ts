import type { Recipe } from '../../core/recipe.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { type Points, segmentsOf, storeEachTile, withSegments } from '../../engine/tiles.js';
import type { MeshInput } from '../../field/mesh-tile.js';
import { fieldReach, grownMargin } from '../../field/reach.js';
import { BlockIndex } from '../../store/block-index.js';
import { storeCentres } from '../centres.js';
import type { Pass, Stage } from '../stage.js';
import { type FillLevel, fillLevels, fillTile, scaffoldTile } from './fill-tile.js';

const FILL_TILE = blockTask('fillTile', async (input: MeshInput & { settings: FillLevel }, context) =>
  storeCentres(await fillTile(context.kernel, input), input.settings.voxel, context),
);

const SCAFFOLD_TILE = blockTask('scaffoldTile', async (input: MeshInput, context) =>
  storePoints(await scaffoldTile(context.kernel, input), context),
);

function withoutScaffolding(points: Points): Points {
  const segments = points.index.segments.filter(({ columns }) => !columns.some(({ name }) => name === 'scaffold'));
  return withSegments({ ...points, index: new BlockIndex([]), count: 0 }, segments);
}

function passes({ fill, settings, paint, hasClasses }: Recipe): Pass[] {
  if (!fill) return [];
  const scaffolding: Pass = {
    stage: 'fill',
    voxel: settings.voxel,
    margin: grownMargin(settings),
    reach: fieldReach(settings),
    run: async (job, points, pass) =>
      withSegments(points, await segmentsOf(storeEachTile(job, points, pass, SCAFFOLD_TILE, { settings }))),
  };
  const levels = fillLevels(settings, fill);
  const filling = levels.map(
    (level): Pass => ({
      stage: 'fill',
      voxel: level.voxel,
      margin: grownMargin(level),
      reach: fieldReach(level),
      async run(job, points, pass) {
        const filled = withSegments(
          points,
          await segmentsOf(storeEachTile(job, points, pass, FILL_TILE, { settings: level, paint, hasClasses })),
        );
        return level === levels.at(-1) ? withoutScaffolding(filled) : filled;
      },
    }),
  );
  return [scaffolding, ...filling];
}

export const fillStage: Stage = { tasks: [SCAFFOLD_TILE, FILL_TILE], passes };
