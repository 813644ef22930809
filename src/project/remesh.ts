// Meshes a project's pending cells. The stages run afresh around them, and their centres are not kept.

import { type Cell, CellSet, compareCells, levelOf, tileOfCell } from '../core/cells.js';
import { BRICK, scaleOf, type Tile } from '../core/lattice.js';
import type { Recipe } from '../core/recipe.js';
import type { Area } from '../core/region.js';
import { areaOfTile, Region, widened } from '../core/region.js';
import type { Job } from '../engine/job.js';
import { forEachTile } from '../engine/tiles.js';
import { ATTRIBUTE_NAMES } from '../mesh/attributes.js';
import { meshInputOf, meshPass, seamFinder } from '../methods/hrbf/mesh-tiles.js';
import type { Reach } from '../stages/run-stages.js';
import { marginsOf, neededFor, ownSegments, runStages } from '../stages/run-stages.js';
import type { Scope } from '../stages/stage.js';
import type { PatchEntry } from './format/patch-file.js';
import { pointsIn, recipeOf, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { stagePoints } from './fusion.js';
import { storedFlips } from './graph.js';
import { loadMap } from './levels.js';
import { SAVE_PATCHES } from './save-patches.js';

/** In bricks, and in margins: the side of the ground that goes through the stages at once. */
const BATCH_SIDE = 128;
const BATCH_SIDE_IN_MARGINS = 8;
/** Checkpoints are at least this far apart, and take at most a twentieth of the time. */
const CHECKPOINT_MS = 300;
const CHECKPOINT_SHARE = 1 / 20;

function cellsInBatch(recipe: Recipe, side: number): number {
  const margin = marginsOf(recipe).reduce((sum, { voxel, margin }) => sum + voxel * margin.plan, 0);
  const bricks = Math.max(BATCH_SIDE, (BATCH_SIDE_IN_MARGINS * margin) / recipe.settings.voxel / BRICK);
  return Math.ceil(bricks / side) ** 2;
}

function meets({ low, high, level = 0 }: Tile, cell: Cell, side: number): boolean {
  return (
    level === levelOf(cell) &&
    [0, 1].every(
      (axis) => ((cell[axis] as number) + 1) * side > low[axis] && (cell[axis] as number) * side < high[axis],
    )
  );
}

/** Yields the new patches of some cells, in order within each level. */
async function* meshBatch(
  job: Job,
  transaction: Transaction,
  state: State,
  batch: Cell[],
  { map, flipsFor }: Scope,
): AsyncGenerator<PatchEntry[]> {
  const recipe = recipeOf(state);
  const { side } = state.fixed;
  const { voxel } = recipe.settings;
  const areaOfCell = (cell: Cell): Area => areaOfTile(tileOfCell(cell, side), voxel);
  const reaches = marginsOf(recipe, map);
  const { margin } = reaches.pop() as Reach;
  const region = new Region(
    batch.map((cell) => widened(areaOfCell(cell), margin.plan * voxel * scaleOf(levelOf(cell)))),
  );
  const points = await stagePoints(job, { path: transaction.path, state }, neededFor(region, reaches));
  const centres = await runStages(job, points, recipe, { region, map, flipsFor });
  const wanted = new CellSet(side, batch);
  const old = state.patches.filter(({ cell }) => wanted.has(cell));
  // Any later export may ask for any attribute.
  const shared = { ...meshInputOf(recipe, ATTRIBUTE_NAMES), side };
  const seamsOf = seamFinder(centres, recipe, map);
  for (const level of map?.levels ?? [0]) {
    const areas = batch.filter((cell) => levelOf(cell) === level).map(areaOfCell);
    if (areas.length === 0) continue;
    yield* forEachTile(
      job,
      centres,
      { ...meshPass(recipe, map), level, region: new Region(areas) },
      (input, options) => {
        const cells = batch.filter((cell) => meets(input.tile, cell, side));
        const known = old.filter(({ cell }) => meets(input.tile, cell, side));
        return job.executor.run(
          SAVE_PATCHES,
          { ...shared, ...input, cells, known, seamBlocks: seamsOf(input.tile) },
          { ...options, destination: transaction.destination('') },
        );
      },
    );
  }
  await job.discard([...ownSegments(centres, points), ...points.made]);
}

/** The state in which the first `done` pending cells have their new patches. */
function advanced(state: State, made: PatchEntry[], done: number): State {
  const cells = new CellSet(state.fixed.side, state.pending.slice(0, done));
  const patches = [
    ...state.patches.filter(({ cell }) => !cells.has(cell)),
    ...made.filter(({ cell }) => cells.has(cell)),
  ];
  return {
    ...state,
    patches: patches.sort((a, b) => compareCells(a.cell, b.cell)),
    pending: state.pending.slice(done),
  };
}

/** With `checkpoints`, what is done so far is committed now and then. The result is not. */
export async function remesh(job: Job, transaction: Transaction, state: State, checkpoints: boolean): Promise<State> {
  const { pending } = state;
  const size = cellsInBatch(recipeOf(state), state.fixed.side);
  const snapshot = { path: transaction.path, state };
  const scope = { map: await loadMap(snapshot), flipsFor: await storedFlips(snapshot) };
  const points = pointsIn(state) * (pending.length / Math.max(pending.length, state.patches.length));
  const made: PatchEntry[] = [];
  let done = 0;
  let due = performance.now() + CHECKPOINT_MS;
  for (let first = 0; first < pending.length; first += size) {
    for await (const entries of meshBatch(job, transaction, state, pending.slice(first, first + size), scope)) {
      made.push(...entries);
      // The last cell may have more patches to come. With levels, so may any of the batch.
      done = Math.max(done, first);
      while (!scope.map && made.length > 0 && compareCells(pending[done], made[made.length - 1].cell) < 0) done++;
      const start = performance.now();
      if (checkpoints && start > due) {
        await transaction.commit(advanced(state, made, done));
        due = performance.now() + Math.max(CHECKPOINT_MS, (performance.now() - start) / CHECKPOINT_SHARE);
      }
      job.progress({
        stage: 'mesh',
        count: Math.round((points * done) / pending.length),
        fraction: done / pending.length,
      });
    }
  }
  if (pending.length > 0) job.progress({ stage: 'mesh', count: Math.round(points), fraction: 1 });
  return advanced(state, made, pending.length);
}
