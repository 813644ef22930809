// What one run holds, and the guarantee that it lets go of all of it.

import type { CheckedOptions, Progress } from '../core/options.js';
import { ScratchFile, Spool } from '../core/spool.js';
import { TempFolder } from '../core/temp-folder.js';
import { type Destination, removeBlob } from '../store/blobs.js';
import type { Segment } from '../store/segment.js';
import { type Budget, shareMemory } from './budget.js';
import { type Crew, WORKERS_CHOICE } from './crew.js';
import { Pool, type PoolKeeper } from './pool.js';

/** At the most that is usual. */
const STORED_BYTES_PER_POINT = 56;

interface Resource {
  close(): void | Promise<void>;
}

/** Where new segments go. */
export interface Shelf {
  /** Lets a task write a segment of about that many points. */
  withPlace<Result extends { segment?: Segment } | undefined>(
    points: number,
    write: (destination: Destination) => Promise<Result>,
  ): Promise<Result>;
  /** Frees segments that are of no more use. */
  discard(segments: Segment[]): Promise<void>;
}

/** As a shelf it uses memory while there is room, and then scratch disk. */
export class Job implements Shelf {
  readonly options: CheckedOptions;
  readonly budget: Budget;
  readonly temp: TempFolder;
  readonly pool: Crew;
  readonly #start = performance.now();
  #storeRoom: number;
  readonly #spoolRoom: { bytes: number };
  #files = 0;
  readonly #controller = new AbortController();
  readonly #held: Resource[] = [];

  private constructor(options: CheckedOptions, keeper?: PoolKeeper, cluster?: Crew & { budget: Budget }) {
    this.options = options;
    this.budget = cluster?.budget ?? shareMemory(options);
    this.#storeRoom = this.budget.storeBytes;
    this.temp = new TempFolder(options.tempDir);
    this.#spoolRoom = { bytes: this.budget.spoolBytes };
    this.pool = cluster ?? keeper?.lend(this.budget) ?? new Pool(this.budget);
  }

  /** Ends at once on the first failure or on the user's signal, whatever `work` is waiting for. */
  static async run<Result>(
    options: CheckedOptions,
    work: (job: Job) => Promise<Result>,
    keeper?: PoolKeeper,
  ): Promise<Result> {
    options.signal?.throwIfAborted();
    const isSpread = options.queue !== undefined || options.store !== undefined;
    const cluster = isSpread ? await (await import('./cluster/coordinator.js')).Coordinator.begin(options) : undefined;
    const job = new Job(options, keeper, cluster);
    let hasSucceeded = false;
    const onAbort = (): void => job.fail(options.signal?.reason);
    options.signal?.addEventListener('abort', onAbort);
    try {
      options.signal?.throwIfAborted();
      const result = await new Promise<Result>((resolve, reject) => {
        job.signal.addEventListener('abort', () => reject(job.signal.reason));
        work(job).then(resolve, reject);
      });
      hasSucceeded = true;
      return result;
    } finally {
      options.signal?.removeEventListener('abort', onAbort);
      await job.#end(hasSucceeded, keeper);
    }
  }

  async #end(hasSucceeded: boolean, keeper?: PoolKeeper): Promise<void> {
    this.#controller.abort();
    // Workers stop first, or one could write into the folder as it is removed.
    if (hasSucceeded && keeper && this.pool instanceof Pool) keeper.takeBack(this.pool, this.budget);
    else await this.pool.close(hasSucceeded);
    await Promise.all(this.#held.map((resource) => resource.close()));
    this.temp.remove();
  }

  get seconds(): number {
    return Math.round(performance.now() - this.#start) / 1000;
  }

  /** Aborted once the run has failed or ended. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  fail(error: unknown): void {
    this.#controller.abort(error);
  }

  /** Closes the resource when the run ends. */
  hold<Held extends Resource>(resource: Held): Held {
    this.#held.push(resource);
    if (this.signal.aborted) void resource.close();
    this.signal.throwIfAborted();
    return resource;
  }

  async withPlace<Result extends { segment?: Segment } | undefined>(
    points: number,
    write: (destination: Destination) => Promise<Result>,
  ): Promise<Result> {
    if (this.pool.isCluster) return write(WORKERS_CHOICE);
    const key = `${this.#files++}.points`;
    const reserved = points * STORED_BYTES_PER_POINT;
    if (reserved > this.#storeRoom) return write({ key, place: { kind: 'folder', path: this.temp.path } });
    this.#storeRoom -= reserved;
    const result = await write({ key, place: { kind: 'memory' } });
    this.#storeRoom += reserved - (result?.segment?.bytes ?? 0);
    return result;
  }

  async discard(segments: Segment[]): Promise<void> {
    for (const { blob, bytes } of segments) {
      if (blob.kind === 'memory') this.#storeRoom += bytes;
      await removeBlob(blob);
    }
  }

  scratchFile(name: string): ScratchFile {
    return this.hold(new ScratchFile(this.temp, `${this.#files++}.${name}`));
  }

  spool(name: string, file: ScratchFile = this.scratchFile(name)): Spool {
    return new Spool(file, this.#spoolRoom);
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
