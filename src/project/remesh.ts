// Meshes a project's pending cells. The stages run afresh around them, and their centres are not kept.

import { type Cell, CellSet, compareCells } from '../core/cells.js';
import { BRICK } from '../core/lattice.js';
import { groupedBy } from '../core/lists.js';
import type { Job } from '../engine/job.js';
import { meshRegion } from '../meshing/mesh-region.js';
import { keptRoute, type Route } from '../meshing/passes.js';
import type { PatchEntry } from './format/patch-file.js';
import { pointsIn, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { supplyIn } from './points.js';
import { SAVE_PATCHES } from './save-patches.js';

/** In bricks, and in margins: the side of the ground that goes through the stages at once. */
const BATCH_SIDE = 128;
const BATCH_SIDE_IN_MARGINS = 8;
/** Checkpoints are at least this far apart, and take at most a twentieth of the time. */
const CHECKPOINT_MS = 300;
const CHECKPOINT_SHARE = 1 / 20;

function cellsInBatch({ reaches, meshPass }: Route, side: number): number {
  const margin = reaches.reduce((sum, { voxel, margin }) => sum + voxel * margin.plan, 0);
  const bricks = Math.max(BATCH_SIDE, (BATCH_SIDE_IN_MARGINS * margin) / meshPass.voxel / BRICK);
  return Math.ceil(bricks / side) ** 2;
}

/** Gives the new patches of some cells, in order within each level. */
async function meshBatch(
  job: Job,
  transaction: Transaction,
  state: State,
  route: Route,
  cells: Cell[],
): Promise<AsyncGenerator<PatchEntry>> {
  const old = groupedBy(state.patches, ({ cell }) => cell.join());
  const { results } = await meshRegion(job, route, supplyIn({ path: transaction.path, state }), {
    cells,
    side: state.fixed.side,
    // Any later export may ask for it.
    hasConfidence: true,
    run(input, options) {
      const known = input.cells?.flatMap((cell) => old.get(cell.join()) ?? []) ?? [];
      return job.executor.run(
        SAVE_PATCHES,
        { ...input, known },
        { ...options, destination: transaction.destination('') },
      );
    },
  });
  return results;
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
export async function remesh(
  job: Job,
  transaction: Transaction,
  state: State,
  checkpoints: boolean,
  known?: Route,
): Promise<State> {
  const { pending } = state;
  const route = known ?? (await keptRoute(state.recipe, supplyIn({ path: transaction.path, state })));
  const size = cellsInBatch(route, state.fixed.side);
  const points = pointsIn(state) * (pending.length / Math.max(pending.length, state.patches.length));
  const made: PatchEntry[] = [];
  let done = 0;
  let due = performance.now() + CHECKPOINT_MS;
  for (let first = 0; first < pending.length; first += size) {
    for await (const entry of await meshBatch(job, transaction, state, route, pending.slice(first, first + size))) {
      made.push(entry);
      // Its own cell may have more patches to come. With levels, so may any of the batch.
      done = Math.max(done, first);
      while (!route.map && compareCells(pending[done], entry.cell) < 0) done++;
      const start = performance.now();
      if (checkpoints && start > due) {
        await transaction.commit(advanced(state, made, done));
        due = performance.now() + Math.max(CHECKPOINT_MS, (performance.now() - start) / CHECKPOINT_SHARE);
      }
      const count = Math.round((points * done) / pending.length);
      job.progress({ stage: 'mesh', count, fraction: done / pending.length });
    }
  }
  if (pending.length > 0) job.progress({ stage: 'mesh', count: Math.round(points), fraction: 1 });
  return advanced(state, made, pending.length);
}
