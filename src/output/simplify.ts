// `--simplify`: each cell is simplified in a task. The rims of neighbouring cells are then joined and simplified in turn.

import type { Cell } from '../core/cells.js';
import { levelOf } from '../core/cells.js';
import { scaleOf } from '../core/lattice.js';
import { MB, type MemoryNeed } from '../core/memory-need.js';
import { QuadFold } from '../core/quad-fold.js';
import type { Job } from '../engine/job.js';
import type { Task } from '../engine/task.js';
import { arraysOfParts, loadPart, type PartRef, readsOfParts } from '../mesh/parked.js';
import { allKept, type CulledPatch } from '../mesh/patch.js';
import { type Goal, type Rim, type Simplified, simplifyTogether } from '../mesh/simplify/seamless.js';
import { CellQueue } from './cell-queue.js';
import type { PatchStep } from './chain.js';

/** A cell is simplified whole, at all heights and outside the kernel, so that cannot be cut to fit. */
export const SIMPLIFY_MEMORY: MemoryNeed = { mainBytes: 24 * MB, threadBytes: 48 * MB };

interface SimplifyInput {
  rims: (Omit<Rim, 'part'> & { part: PartRef })[];
  goal: Goal;
  square: Cell;
  /** Whether the rims are the whole parts of one cell. */
  isCell: boolean;
}

export const SIMPLIFY: Task<SimplifyInput, Simplified> = {
  name: 'simplify',
  reads: ({ rims }) => readsOfParts(rims.map(({ part }) => part)),
  async run({ rims, goal, square, isCell }: SimplifyInput): Promise<Simplified> {
    const loaded = await Promise.all(rims.map(async ({ part, taken }) => ({ part: await loadPart(part), taken })));
    // A cell and the square that it shares with finer cells need tags of their own.
    const tag = [square[0], square[1], 2 * levelOf(square) + Number(isCell)];
    const voxel = isCell ? goal.voxel * scaleOf(levelOf(square)) : goal.voxel;
    return simplifyTogether(loaded, { ...goal, voxel }, tag, !isCell);
  },
};

export function simplifying(job: Job, goal: Goal): PatchStep {
  function simplify(rims: SimplifyInput['rims'], square: Cell, isCell: boolean): Promise<Simplified> {
    return job.executor.run(
      SIMPLIFY,
      { rims, goal, square, isCell },
      { handOver: arraysOfParts(rims.map(({ part }) => part)) },
    );
  }

  /** A seam's triangles count as those of the first cell beside it. */
  type Result = Simplified & { cell: Cell };
  async function simplifySeams(children: Promise<Result>[], square: Cell): Promise<Result> {
    const done = await Promise.all(children);
    return {
      ...(await simplify(
        done.map(({ rim }) => rim),
        square,
        false,
      )),
      cell: done[0].cell,
    };
  }
  const fold: QuadFold<Promise<Result>> = new QuadFold((children, square) =>
    queue.enqueue(simplifySeams(children, square)),
  );
  const queue = new CellQueue<Result>(job, (cell, parts) => {
    const rims = parts.map((part) => ({ part, taken: new Uint32Array(0) }));
    fold.add(cell, () => queue.enqueue(simplify(rims, cell, true).then((simplified) => ({ ...simplified, cell }))));
  });
  async function* finishedOf(results: AsyncIterable<Result>): AsyncGenerator<CulledPatch> {
    for await (const { finished, cell } of results) if (finished.triangles.length > 0) yield allKept(finished, cell);
  }
  return async function* (patches) {
    for await (const culled of patches) yield* finishedOf(queue.add(culled));
    queue.endCell();
    const root = fold.finish();
    yield* finishedOf(queue.drain());
    // Only a mesh that runs on beyond these cells has a rim left.
    const rim = (await root)?.rim.part;
    if (rim && rim.triangles.length > 0) yield allKept(rim);
  };
}
