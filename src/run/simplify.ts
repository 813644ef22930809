// `--simplify`: cells are simplified in the pool, and then their rims, up the quadtree.

import type { Cell } from '../core/cells.js';
import { QuadFold } from '../core/quad-fold.js';
import { allKept, type Part } from '../mesh/patch.js';
import type { Goal, Simplified } from '../mesh/simplify/seamless.js';
import { arraysOfParts, CellQueue } from './cell-queue.js';
import type { Delivered, Delivery } from './delivery.js';
import type { Job } from './job.js';
import type { HeldRim } from './mesh-tasks.js';

export function simplified(job: Job, delivery: Delivery, goal: Goal): Delivery {
  async function pass(part: Part | undefined): Promise<void> {
    if (part && part.triangles.length > 0) await delivery.add(allKept(part));
  }
  function simplify(rims: HeldRim[], level: number, square: Cell): Promise<Simplified> {
    const task = { rims, goal, tag: [...square, level], areRims: level > 0 };
    return job.pool.run('simplify', task, arraysOfParts(rims.map(({ part }) => part)));
  }
  const fold: QuadFold<Promise<Simplified>> = new QuadFold((children, level, square) =>
    queue.enqueue(
      Promise.all(children).then((results) =>
        simplify(
          results.map(({ rim }) => rim),
          level,
          square,
        ),
      ),
    ),
  );
  const queue = new CellQueue<Simplified>(
    job,
    (cell, parts) =>
      fold.add(cell, () =>
        queue.enqueue(
          simplify(
            parts.map((part) => ({ part, taken: new Uint32Array(0) })),
            0,
            cell,
          ),
        ),
      ),
    ({ finished }) => pass(finished),
  );

  async function finish(): Promise<Delivered> {
    queue.endCell();
    const root = fold.finish();
    await queue.drain();
    // Only a mesh that runs on beyond these cells has a rim left.
    await pass((await root)?.rim.part);
    return delivery.finish();
  }
  return { add: (judged) => queue.add(judged), finish, commit: delivery.commit };
}
