// Turns a tile's points into oriented centres, and stores those as a segment for the meshing stage.

import type { PointBatch } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import {
  OCCUPIED_LEAF,
  PROPAGATES,
  SIDE_AS_GIVEN,
  SIDE_NOT_AS_GIVEN,
  SIDE_OF_FOLIAGE,
  SIDE_SURE,
  UNDERLAY_ROOT,
} from '../../core/kernel-constants.js';
import type { Orientation, StagedRecipe } from '../../core/recipe.js';
import type { Places } from '../../core/trait-map.js';
import type { Job } from '../../engine/job.js';
import { blockTask, type StoredPoints, storePoints } from '../../engine/task.js';
import { type Points, storeEachTile, type TilePass } from '../../engine/tiles.js';
import { type FieldInput, gatherTile, traitsIn } from '../../field/gather.js';
import { edgeReach, normalsMargin, traitsFor } from '../../field/reach.js';
import type { Kernel } from '../../kernel/kernel.js';
import { readRecord } from '../../kernel/record-io.js';
import { FittedArrays } from '../../kernel/records.js';
import type { Centres } from '../centres.js';
import { fittedColumns } from '../fitted.js';
import { type GroupGraph, SUMS } from './group-graph.js';
import { surfelsOf } from './surfels.js';

export interface FitInput extends FieldInput {
  orientation: Orientation;
  /** Whether outliers and the inside of foliage stay, because every point needs a normal. */
  keepsAll: boolean;
  /** Sums of positions are taken from here, to keep their digits. */
  origin: Vector;
  /** Whether any tile of the scan propagates. */
  wantsGraph: boolean;
}

export interface FittedTile extends StoredPoints {
  /** With propagation. */
  graph?: GroupGraph;
}

/** A centre whose side is known counts as its group would have it, and votes on the group's side. */
function sumGroups(
  { position, normal = position }: PointBatch['columns'],
  groups: Int32Array,
  known: Uint8Array,
  origin: Vector,
  sums: Float64Array,
): void {
  for (let centre = 0; centre < groups.length; centre++) {
    if (groups[centre] === 0) continue;
    const row = (Math.abs(groups[centre]) - 1) * SUMS.length;
    const side = Math.sign(groups[centre]);
    const isSure = known[centre] === SIDE_SURE;
    // A centre whose side is known moves to group 0, which is never turned round.
    if (isSure || known[centre] === SIDE_OF_FOLIAGE) groups[centre] = 0;
    if (known[centre] === SIDE_OF_FOLIAGE) continue;
    sums[row + SUMS.count]++;
    sums[row + SUMS.known] += side * Number(isSure);
    sums[row + SUMS.given] += Number(known[centre] === SIDE_AS_GIVEN) - Number(known[centre] === SIDE_NOT_AS_GIVEN);
    for (let axis = 0; axis < 3; axis++) {
      const along = side * normal[3 * centre + axis];
      const offset = position[3 * centre + axis] - origin[axis];
      sums[row + SUMS.normal + axis] += along;
      sums[row + SUMS.place + axis] += offset;
      sums[row + SUMS.square] += offset * offset;
      sums[row + SUMS.flux] += along * offset;
    }
  }
}

function graphOf(kernel: Kernel, fitted: FittedArrays, columns: Centres['columns'], input: FitInput): GroupGraph {
  const { count } = fitted;
  const bricks = kernel.copy('int32', fitted.bricks, 4 * fitted.brickCount);
  const groupCount = bricks.reduce((sum, word, at) => sum + (at % 4 === 3 ? word : 0), 0);
  const groups = new Int32Array(kernel.memory.buffer, fitted.groups, count);
  const [known, points] = [fitted.known, fitted.points].map((at) => new Uint8Array(kernel.memory.buffer, at, count));
  const { level = 0 } = input.tile;
  const surfels = surfelsOf({ ...columns, groups, known, points }, bricks, input.settings.voxel, level);
  const sums = new Float64Array(groupCount * SUMS.length);
  sumGroups(columns, groups, known, input.origin, sums);
  return { level, bricks, edges: kernel.copy('int32', fitted.edges, 6 * fitted.edgeCount), sums, surfels };
}

export const FIT_TILE = blockTask('fitTile', async (input: FitInput, context): Promise<FittedTile> => {
  const { kernel } = context;
  const { orientation, settings, keepsAll } = input;
  const traits = traitsIn(input);
  await gatherTile(kernel, input, normalsMargin(settings, traits), {
    propagates: traits.has(PROPAGATES),
    flattens: orientation.flattens,
    keepsAll,
    edgeReach: edgeReach(settings, traits),
  });
  const fitted = readRecord(kernel.memory, kernel.fitTile(), FittedArrays);
  const { count } = fitted;
  const columns: Centres['columns'] = {
    ...fittedColumns(kernel, fitted, input),
    foliage: new Uint8Array(kernel.memory.buffer, fitted.known, count).map((kind) => Number(kind === SIDE_OF_FOLIAGE)),
  };
  const graph = input.wantsGraph ? graphOf(kernel, fitted, columns, input) : undefined;
  if (graph) columns.group = kernel.copy('uint32', fitted.groups, count);
  return { graph, ...(await storePoints({ count, columns }, context)) };
});

const AS_GIVEN: Orientation = { orient: 'given', fallback: 'up', usesSensors: false, distrustsGiven: false };

export function propagates({ traits }: TilePass): boolean {
  return traits?.has(PROPAGATES) ?? false;
}

export function normalsPass(recipe: StagedRecipe, places: Places): TilePass {
  const [{ settings }, traits] = [recipe, traitsFor(recipe, places)];
  const margin = normalsMargin(settings, traits);
  return {
    stage: 'orient',
    voxel: settings.voxel,
    margin,
    map: places.map,
    traits,
    roles: OCCUPIED_LEAF | UNDERLAY_ROOT,
  };
}

export function fitTiles(
  job: Job,
  points: Points,
  { settings, orientation = AS_GIVEN, paint, hasClasses }: StagedRecipe,
  pass: TilePass,
  mode: Pick<FitInput, 'origin' | 'keepsAll'>,
): AsyncGenerator<FittedTile> {
  return storeEachTile(job, points, pass, FIT_TILE, {
    settings,
    orientation,
    paint,
    hasClasses,
    wantsGraph: propagates(pass),
    ...mode,
  });
}
