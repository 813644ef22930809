// What the deliveries that work cell by cell in the pool share.

import type { Cell } from '../core/cells.js';
import { keptPart } from '../mesh/part.js';
import type { Judged, Part } from '../mesh/patch.js';
import type { Job } from './job.js';

/** Collects the parts of each cell, and keeps a few tasks going, whose results it hands on in order. */
export class CellQueue<Result> {
  readonly #job: Job;
  readonly #onCell: (cell: Cell, parts: Part[]) => void;
  readonly #onResult: (result: Result) => Promise<void>;
  readonly #results: Promise<Result>[] = [];
  #cell: Cell | undefined;
  #parts: Part[] = [];

  constructor(job: Job, onCell: (cell: Cell, parts: Part[]) => void, onResult: (result: Result) => Promise<void>) {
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
    const part = keptPart(judged);
    if (part.triangles.length > 0) this.#parts.push(part);
    await this.drain(4 * this.#job.budget.threads);
  }
}

export function arraysOfParts(parts: Part[]): ArrayBufferView[] {
  return parts.flatMap((part) => Object.values(part));
}
