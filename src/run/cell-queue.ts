// What the deliveries that work cell by cell in the pool share.

import type { Cell } from '../core/cells.js';
import { keptPart } from '../mesh/part.js';
import type { Judged } from '../mesh/patch.js';
import type { HeldPart } from '../mesh/stored.js';
import type { Job } from './job.js';

/** Collects the parts of each cell, and keeps a few tasks going, whose results it hands on in order. */
export class CellQueue<Result> {
  readonly #job: Job;
  readonly #onCell: (cell: Cell, parts: HeldPart[]) => void;
  readonly #onResult: (result: Result) => Promise<void>;
  readonly #results: Promise<Result>[] = [];
  #cell: Cell | undefined;
  #parts: HeldPart[] = [];

  constructor(job: Job, onCell: (cell: Cell, parts: HeldPart[]) => void, onResult: (result: Result) => Promise<void>) {
    [this.#job, this.#onCell, this.#onResult] = [job, onCell, onResult];
  }

  enqueue(result: Promise<Result>): Promise<Result> {
    result.catch((error: unknown) => this.#job.fail(error));
    this.#results.push(result);
    return result;
  }

  endCell(): void {
    if (this.#cell && this.#parts.length > 0) this.#onCell(this.#cell, this.#parts.splice(0));
  }

  async drain(left = 0): Promise<void> {
    while (this.#results.length > left) await this.#onResult(await (this.#results.shift() as Promise<Result>));
  }

  async add(judged: Judged): Promise<void> {
    if (judged.cell?.join() !== this.#cell?.join()) this.endCell();
    this.#cell = judged.cell;
    const { stored, keep } = judged;
    if (keep.includes(1)) {
      const part = stored ? { stored, keep } : keptPart(judged);
      if ('stored' in part || part.triangles.length > 0) this.#parts.push(part);
    }
    await this.drain((this.#job.pool.isCluster ? 8 : 4) * this.#job.budget.tasksAtOnce);
  }
}

export function arraysOfParts(parts: HeldPart[]): ArrayBufferView[] {
  return parts.flatMap((part) => ('stored' in part ? [] : Object.values(part)));
}
