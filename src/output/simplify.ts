// `--simplify`: each cell is simplified in a task. The rims of neighbouring cells are then joined and simplified in turn.

import { type Cell, levelOf } from '../core/cells.js';
import { scaleOf } from '../core/lattice.js';
import { MB, type MemoryNeed } from '../core/memory-need.js';
import type { Job } from '../engine/job.js';
import type { Task } from '../engine/task.js';
import { arraysOfParts, loadPart, type PartRef, readsOfParts } from '../mesh/parked.js';
import { allKept } from '../mesh/patch.js';
import { type Goal, type Rim, type Simplified, simplifyTogether } from '../mesh/simplify/seamless.js';
import type { PatchStep } from './chain.js';
import { type CellWork, foldCells } from './fold-cells.js';

/** A cell is simplified whole, at all heights and outside the kernel, so its task cannot be split to fit less memory. */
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

/** A seam's triangles count as those of the first cell beside it. */
type Result = Simplified & { cell: Cell };

export function simplifying(job: Job, goal: Goal): PatchStep {
  async function simplify(rims: SimplifyInput['rims'], square: Cell, isCell: boolean, cell: Cell): Promise<Result> {
    const handOver = arraysOfParts(rims.map(({ part }) => part));
    return { ...(await job.executor.run(SIMPLIFY, { rims, goal, square, isCell }, { handOver })), cell };
  }
  const work: CellWork<Result> = {
    cell(cell, parts) {
      const rims = parts.map((part) => ({ part, taken: new Uint32Array(0) }));
      return simplify(rims, cell, true, cell);
    },
    square(square, children) {
      const rims = children.map(({ rim }) => rim);
      return simplify(rims, square, false, children[0].cell);
    },
  };
  return async function* (patches) {
    let last: Rim | undefined;
    for await (const { finished, rim, cell } of foldCells(job, patches, work)) {
      last = rim;
      if (finished.triangles.length > 0) yield allKept(finished, cell);
    }
    // Only a mesh that runs on beyond these cells has a rim left at the root.
    if (last && last.part.triangles.length > 0) yield allKept(last.part);
  };
}
