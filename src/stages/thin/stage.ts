// Thins noise, thick layers and overlapping passes to one sheet, before anything else is done with the points.

import type { PointBatch } from '../../core/batch.js';
import { pointsAt } from '../../core/batch.js';
import {
  BRICKS_IN_COLUMN,
  LEAF,
  MOST_THINNING_CELLS,
  OCCUPIED_LEAF,
  SIDE_AS_GIVEN,
  SIDE_SURE,
} from '../../core/kernel-constants.js';
import { BRICK, type Margin } from '../../core/lattice.js';
import { LevelMap } from '../../core/level-map.js';
import type { Recipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { type Points, segmentsOf, storeEachTile, type TilePass } from '../../engine/tiles.js';
import { type FieldInput, gatherTile } from '../../field/gather.js';
import { isThinnedToHeights } from '../../field/reach.js';
import { readRecord } from '../../kernel/record-io.js';
import { FittedArrays } from '../../kernel/records.js';
import { vectorAt } from '../../math/vectors.js';
import { fittedColumns } from '../fitted.js';
import type { Scope } from '../stage.js';
import { centresIn, type Pass, type Stage } from '../stage.js';

/** In voxels. Only the way to a sensor is kept, so it is put so far off that merging centres does not change that. */
const SENSOR_DISTANCE = 1000;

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
  const fitted = readRecord(kernel.memory, kernel.thinTile(), FittedArrays);
  const { count } = fitted;
  const known = new Uint8Array(kernel.memory.buffer, fitted.known, count);
  const { position, normal, ...others } = fittedColumns(kernel, fitted, input);
  const knownAt = (at: number): number => known[Math.floor(at / 3)];
  const distance = SENSOR_DISTANCE * voxel;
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
  return storePoints(inOwnLeaves({ count, columns }, input), context);
});

function passesOf(
  { settings: given, orientation, paint, hasClasses }: Recipe,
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
export async function thinnedAcross(
  job: Job,
  points: Points,
  recipe: Recipe,
  { region, map }: Scope = {},
): Promise<Points> {
  const [pass] = passesOf(recipe, false, map);
  return pass ? pass.run(job, points, { ...pass, region }) : points;
}
