// A fixed set of worker threads.

import { Tinypool } from 'tinypool';
import { HermeshError } from '../core/errors.js';
import type { Reply, TaskRequest } from './messages.js';

function startTinypool(threads: number): Tinypool {
  return new Tinypool({
    filename: new URL('./worker.js', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // Flags meant for the main script, such as --input-type, would break a worker.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });
}

let started: Tinypool | undefined;

/** Starts threads before they are needed. The next `Threads` takes them over, if it wants that many. */
export function startEarly(threads: number): void {
  started = startTinypool(threads).on('error', () => {});
}

/** Gives the threads that were started early if there are `wanted` of them, and otherwise stops them. */
export function takeEarly(wanted: number): Tinypool | undefined {
  const early = started;
  started = undefined;
  if (early?.options.maxThreads === wanted) return early;
  void early?.destroy();
  return undefined;
}

export class Threads {
  readonly #pool: Tinypool;
  readonly #running = new Set<(error: unknown) => void>();
  #death: HermeshError | undefined;
  #closed: Promise<void> | undefined;

  constructor(count: number) {
    this.#pool = takeEarly(count) ?? startTinypool(count);
    this.#pool.on('error', (error) => this.#die(error));
    // tinypool would wait for ever for a thread that ends without an error.
    for (const thread of this.#pool.threads) {
      // tinypool's wrapper lacks this, and Node calls it if a thread fails while the pool is being destroyed.
      Object.assign(thread, { removeListener: () => thread });
      thread.on('error', (error: Error) => this.#die(error));
      thread.on('exit', (code: number) => this.#die(new Error(`it ended with code ${code}`)));
    }
  }

  #die(cause: Error): void {
    if (this.#closed) return;
    this.#death = new HermeshError('resources', `A worker thread died: ${cause.message}.`, { cause });
    for (const reject of this.#running) reject(this.#death);
    const threads = this.#pool.threads.map((thread) => thread.terminate());
    this.#pool.destroy().catch(() => {});
    this.#closed = Promise.allSettled(threads).then(() => {});
  }

  ask(request: TaskRequest, transferList: ArrayBuffer[]): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.#death) throw this.#death;
      this.#running.add(reject);
      this.#pool
        .run(request, { transferList: transferList as never })
        .then(resolve, reject)
        .finally(() => this.#running.delete(reject));
    });
  }

  get hasDied(): boolean {
    return this.#death !== undefined;
  }

  close(): Promise<void> {
    this.#closed ??= this.#pool.destroy();
    return this.#closed;
  }
}
