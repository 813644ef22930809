// What the outputs that work cell by cell in tasks share.

import type { Cell } from '../core/cells.js';
import type { Job } from '../engine/job.js';
import { arraysOfParts, type PartRef } from '../mesh/parked.js';
import { keptPart } from '../mesh/part.js';
import type { CulledPatch } from '../mesh/patch.js';

/** Results that may wait for their turn, for each task that runs. A slow cell must not leave threads idle. */
const RESULTS_WAITING = { single: 4, batched: 8 };

/** Collects the parts of each cell, and keeps a few tasks going, whose results it hands on in order. */
export class CellQueue<Result> {
  readonly #job: Job;
  readonly #onCell: (cell: Cell, parts: PartRef[]) => void;
  readonly #results: Promise<Result>[] = [];
  /** For each of the results, the size of the cell that it was the last to be started for. */
  readonly #bytes: number[] = [];
  #cell: Cell | undefined;
  #parts: PartRef[] = [];

  /** `onCell` hears of each cell once all its parts have come, and enqueues its tasks. */
  constructor(job: Job, onCell: (cell: Cell, parts: PartRef[]) => void) {
    [this.#job, this.#onCell] = [job, onCell];
  }

  enqueue(result: Promise<Result>): Promise<Result> {
    result.catch((error: unknown) => this.#job.fail(error));
    this.#results.push(result);
    this.#bytes.push(0);
    return result;
  }

  endCell(): void {
    if (!this.#cell || this.#parts.length === 0) return;
    const bytes = arraysOfParts(this.#parts).reduce((sum, { byteLength }) => sum + byteLength, 0);
    this.#onCell(this.#cell, this.#parts.splice(0));
    this.#bytes[this.#bytes.length - 1] = bytes;
  }

  /** Yields the oldest results until only `left` are waiting, whose cells take no more than `leftBytes`. */
  async *drain(left = 0, leftBytes = 0): AsyncGenerator<Result> {
    while (this.#results.length > left || this.#bytes.reduce((sum, bytes) => sum + bytes, 0) > leftBytes) {
      this.#bytes.shift();
      yield await (this.#results.shift() as Promise<Result>);
    }
  }

  /** Yields the results that must be taken before the next patch is added. */
  add(culled: CulledPatch): AsyncGenerator<Result> {
    if (culled.cell?.join() !== this.#cell?.join()) this.endCell();
    this.#cell = culled.cell;
    const { parked, keep } = culled;
    if (keep.includes(1)) {
      const part = parked ? { parked, keep } : keptPart(culled);
      if ('parked' in part || part.triangles.length > 0) this.#parts.push(part);
    }
    const { batchesTasks, tasksAtOnce, heapBytes } = this.#job.budget;
    return this.drain(
      RESULTS_WAITING[batchesTasks ? 'batched' : 'single'] * tasksAtOnce,
      (heapBytes * tasksAtOnce) / 2,
    );
  }
}
