// Works on a mesh from its cells up through the quadtree. Simplifying and 3D Tiles are both made this way.

import { type Cell, levelOf, squareOver } from '../core/cells.js';
import { collectIfCrowded } from '../core/garbage.js';
import { QuadFold } from '../core/quad-fold.js';
import type { Job } from '../engine/job.js';
import { arraysOfParts, type PartRef } from '../mesh/parked.js';
import { keptPart } from '../mesh/part.js';
import type { CulledPatch } from '../mesh/patch.js';

/** Results that may wait for their turn, for each task that runs. A slow cell must not leave threads idle. */
const RESULTS_WAITING = 8;
const CELLS_IN_SQUARE = 4;

export interface CellWork<Result> {
  /** The cells of one square share a `batch`, for `RunOptions`. */
  cell(cell: Cell, parts: PartRef[], batch: Promise<void>): Promise<Result>;
  square(square: Cell, children: Result[]): Promise<Result>;
}

/** Each cell with the parts of it that stay, which are several where memory is short. A patch without a cell comes alone. */
export async function* cellsOf(patches: AsyncIterable<CulledPatch>): AsyncGenerator<[Cell | undefined, PartRef[]]> {
  const parts: PartRef[] = [];
  let cell: Cell | undefined;
  for await (const culled of patches) {
    const { parked, keep } = culled;
    if (parts.length > 0 && (!cell || culled.cell?.join() !== cell.join())) yield [cell, parts.splice(0)];
    cell = culled.cell;
    const part = parked ? { parked, keep } : keptPart(culled);
    if (keep.includes(1) && ('parked' in part || part.triangles.length > 0)) parts.push(part);
  }
  if (parts.length > 0) yield [cell, parts];
}

/** Keeps a few tasks going, and yields each square's result after its children's. The last is the root's. */
export async function* foldCells<Result>(
  job: Job,
  patches: AsyncIterable<CulledPatch>,
  work: CellWork<Result>,
): AsyncGenerator<Result> {
  const waiting: { result: Promise<Result>; bytes: number }[] = [];
  let [batch, square, endBatch] = [Promise.resolve(), '', (): void => {}];

  function enqueue(result: Promise<Result>, bytes = 0): Promise<Result> {
    result.catch((error: unknown) => job.fail(error));
    waiting.push({ result, bytes });
    return result;
  }

  function nextBatch(): void {
    endBatch();
    batch = new Promise((resolve) => (endBatch = resolve));
  }

  function isFull(): boolean {
    const { tasksAtOnce, heapBytes } = job.budget;
    const held = waiting.reduce((sum, { bytes }) => sum + bytes, 0);
    return waiting.length > RESULTS_WAITING * tasksAtOnce || held > (heapBytes * tasksAtOnce) / 2;
  }

  const fold = new QuadFold<Promise<Result>>((children, whole) =>
    enqueue(Promise.all(children).then((done) => work.square(whole, done))),
  );
  for await (const [cell, parts] of cellsOf(patches)) {
    if (!cell) throw new Error('A patch came without its cell.');
    const own = squareOver(cell, levelOf(cell) + 1).join();
    if (own !== square) nextBatch();
    square = own;
    const bytes = arraysOfParts(parts).reduce((sum, { byteLength }) => sum + byteLength, 0);
    fold.add(cell, () => enqueue(work.cell(cell, parts, batch), bytes));
    collectIfCrowded();
    while (isFull()) {
      // The oldest task may be in the open batch, and would then never start.
      if (waiting.length <= CELLS_IN_SQUARE) nextBatch();
      yield waiting.splice(0, 1)[0].result;
    }
  }
  endBatch();
  fold.finish();
  while (waiting.length > 0) yield waiting.splice(0, 1)[0].result;
}
