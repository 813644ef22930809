// Thins thick layers and overlapping passes to one sheet, before normals are fitted to it.

import { SIDE_AS_GIVEN, SIDE_SURE } from '../../core/kernel-constants.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { segmentsOf, storeEachTile } from '../../engine/tiles.js';
import { type FieldInput, gatherTile } from '../../field/gather.js';
import { isThick, thinningMargin } from '../../field/reach.js';
import { readRecord } from '../../kernel/record-io.js';
import { FittedArrays } from '../../kernel/records.js';
import { fittedColumns } from '../fitted.js';
import { centresIn, type Stage } from '../stage.js';

/** In voxels. Only the way to a sensor is kept, so it is put so far off that merging centres does not change that. */
const SENSOR_DISTANCE = 1000;

const THIN_TILE = blockTask('thinTile', async (input: FieldInput, context) => {
  const { kernel } = context;
  await gatherTile(kernel, input, thinningMargin(input.settings));
  const fitted = readRecord(kernel.memory, kernel.thinTile(), FittedArrays);
  const { count } = fitted;
  const known = new Uint8Array(kernel.memory.buffer, fitted.known, count);
  const { position, normal, ...others } = fittedColumns(kernel, fitted, input);
  const knownAt = (at: number): number => known[Math.floor(at / 3)];
  const distance = SENSOR_DISTANCE * input.settings.voxel;
  const columns = {
    ...others,
    position,
    normal: known.includes(SIDE_AS_GIVEN)
      ? normal.map((value, at) => (knownAt(at) === SIDE_AS_GIVEN ? value : 0))
      : undefined,
    sensor: known.includes(SIDE_SURE)
      ? position.map((value, at) => (knownAt(at) === SIDE_SURE ? value + distance * normal[at] : Number.NaN))
      : undefined,
    mass: kernel.copy('uint8', fitted.points, count),
  };
  return storePoints({ count, columns }, context);
});

export const thinStage: Stage = {
  tasks: [THIN_TILE],
  passes: ({ settings, orientation, paint, hasClasses }) =>
    isThick(settings)
      ? [
          {
            stage: 'thin',
            voxel: settings.voxel,
            margin: thinningMargin(settings),
            run: async (job, points, pass) => {
              const tiles = storeEachTile(job, points, pass, THIN_TILE, { settings, orientation, paint, hasClasses });
              return centresIn(await segmentsOf(tiles), points, settings.voxel);
            },
          },
        ]
      : [],
};
