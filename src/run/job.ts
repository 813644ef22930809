// What one run holds, and the guarantee that it lets go of all of it.

import type { CheckedOptions, Progress } from '../core/options.js';
import { Spool } from '../core/spool.js';
import { TempFolder } from '../core/temp-folder.js';
import type { Segment } from '../store/segment.js';
import { type Budget, shareMemory } from './budget.js';
import { Pool } from './pool.js';
import type { Destination } from './tasks.js';

/** At the most that is usual. */
const STORED_BYTES_PER_POINT = 56;

export class Job {
  readonly options: CheckedOptions;
  readonly budget: Budget;
  readonly temp: TempFolder;
  readonly pool: Pool;
  readonly start = performance.now();
  #storeRoom: number;
  #segments = 0;
  readonly #controller = new AbortController();
  readonly #held: { close(): void }[] = [];

  private constructor(options: CheckedOptions) {
    this.options = options;
    this.budget = shareMemory(options);
    this.#storeRoom = this.budget.storeBytes;
    this.temp = new TempFolder(options.tempDir);
    this.pool = new Pool(this.budget);
  }

  /** Ends at once on the first failure or on the user's signal, whatever `work` is waiting for. */
  static async run<Result>(options: CheckedOptions, work: (job: Job) => Promise<Result>): Promise<Result> {
    options.signal?.throwIfAborted();
    const job = new Job(options);
    const onAbort = (): void => job.fail(options.signal?.reason);
    options.signal?.addEventListener('abort', onAbort);
    try {
      return await new Promise<Result>((resolve, reject) => {
        job.signal.addEventListener('abort', () => reject(job.signal.reason));
        work(job).then(resolve, reject);
      });
    } finally {
      options.signal?.removeEventListener('abort', onAbort);
      await job.#end();
    }
  }

  async #end(): Promise<void> {
    this.#controller.abort();
    // Workers stop first, or one could write into the folder as it is removed.
    await this.pool.close();
    for (const resource of this.#held) resource.close();
    this.temp.remove();
  }

  /** Aborted once the run has failed or ended. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  fail(error: unknown): void {
    this.#controller.abort(error);
  }

  /** Closes the resource when the run ends. */
  hold<Resource extends { close(): void }>(resource: Resource): Resource {
    this.#held.push(resource);
    if (this.signal.aborted) resource.close();
    this.signal.throwIfAborted();
    return resource;
  }

  /** Lets a task write a segment of about that many points: to memory while there is room, and then to disk. */
  async withPlace<Result extends { segment?: Segment } | undefined>(
    points: number,
    write: (destination: Destination) => Promise<Result>,
  ): Promise<Result> {
    const key = `${this.#segments++}.points`;
    const reserved = points * STORED_BYTES_PER_POINT;
    if (reserved > this.#storeRoom) return write({ key, place: { kind: 'folder', path: this.temp.path } });
    this.#storeRoom -= reserved;
    const result = await write({ key, place: { kind: 'memory' } });
    this.#storeRoom += reserved - (result?.segment?.bytes ?? 0);
    return result;
  }

  spool(name: string): Spool {
    return this.hold(new Spool(this.temp, name, this.budget.spoolBytes));
  }

  notice(message: string): void {
    if (!this.signal.aborted) this.options.onNotice?.(message);
  }

  /** Also the place where long loops learn that the run is over. */
  progress(progress: Progress): void {
    this.signal.throwIfAborted();
    this.options.onProgress?.(progress);
  }
}
