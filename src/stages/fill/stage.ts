import { blockTask } from '../../engine/task.js';
import { segmentsOf, storeEachTile, withSegments } from '../../engine/tiles.js';
import type { MeshInput } from '../../field/mesh-tile.js';
import { fieldReach, grownMargin } from '../../field/reach.js';
import { storeCentres } from '../centres.js';
import type { Stage } from '../stage.js';
import { type FillLevel, fillLevels, fillTile } from './fill-tile.js';

const FILL_TILE = blockTask('fillTile', async (input: MeshInput & { settings: FillLevel }, context) =>
  storeCentres(await fillTile(context.kernel, input), input.settings.voxel, context),
);

export const fillStage: Stage = {
  tasks: [FILL_TILE],
  passes: ({ fill, settings, paint, hasClasses }) =>
    (fill ? fillLevels(settings, fill) : []).map((level) => ({
      stage: 'fill',
      voxel: level.voxel,
      margin: grownMargin(level),
      reach: fieldReach(level),
      run: async (job, points, pass) =>
        withSegments(
          points,
          await segmentsOf(storeEachTile(job, points, pass, FILL_TILE, { settings: level, paint, hasClasses })),
        ),
    })),
};
