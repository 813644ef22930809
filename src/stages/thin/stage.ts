// Thins noise, thick layers and overlapping passes to one sheet, before anything else is done with the points.

import { SIDE_AS_GIVEN, SIDE_SURE } from '../../core/kernel-constants.js';
import type { Margin } from '../../core/lattice.js';
import type { Recipe } from '../../core/recipe.js';
import type { Region } from '../../core/region.js';
import type { Settings } from '../../core/settings.js';
import type { Job } from '../../engine/job.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { type Points, segmentsOf, storeEachTile, type TilePass } from '../../engine/tiles.js';
import { type FieldInput, gatherTile } from '../../field/gather.js';
import { readRecord } from '../../kernel/record-io.js';
import { FittedArrays } from '../../kernel/records.js';
import { fittedColumns } from '../fitted.js';
import { centresIn, type Pass, type Stage } from '../stage.js';

/** In voxels. Only the way to a sensor is kept, so it is put so far off that merging centres does not change that. */
const SENSOR_DISTANCE = 1000;

/** Thinning has a lattice of its own: half the voxel, unless the radius would then span more cells than this. */
const MOST_CELLS_IN_RADIUS = 7;

function marginOf({ smooth, voxel }: Settings): Margin {
  const reach = Math.ceil(smooth / voxel) + 1;
  return { plan: reach, height: reach };
}

const THIN_TILE = blockTask('thinTile', async (input: FieldInput, context) => {
  const { kernel } = context;
  await gatherTile(kernel, input, marginOf(input.settings));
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
  };
  return storePoints({ count, columns }, context);
});

function passesOf({ settings: given, orientation, paint, hasClasses }: Recipe): Pass[] {
  if (given.smooth === 0) return [];
  const settings = { ...given, voxel: Math.max(given.voxel / 2, given.smooth / MOST_CELLS_IN_RADIUS) };
  async function run(job: Job, points: Points, pass: TilePass): Promise<Points> {
    const tiles = storeEachTile(job, points, pass, THIN_TILE, { settings, orientation, paint, hasClasses });
    return centresIn(await segmentsOf(tiles), points, settings.voxel);
  }
  return [{ stage: 'thin', voxel: settings.voxel, margin: marginOf(settings), drift: given.smooth, run }];
}

export const thinStage: Stage = { tasks: [THIN_TILE], passes: passesOf };

/** The points themselves if the recipe has no smoothing. */
export async function thinned(job: Job, points: Points, recipe: Recipe, region?: Region): Promise<Points> {
  const [pass] = passesOf(recipe);
  return pass ? pass.run(job, points, { ...pass, region }) : points;
}
