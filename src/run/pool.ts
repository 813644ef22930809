import { Tinypool } from 'tinypool';
import { HermeshError } from '../core/errors.js';
import { buffersOf } from '../core/release.js';
import { compileKernel } from '../kernel/kernel.js';
import type { Budget } from './budget.js';
import type { Crew } from './crew.js';
import type { TaskInput, TaskOutput, Tasks } from './tasks.js';
import type { Reply, Request } from './worker.js';

const IDLE_MS = 60_000;

function startThreads(threads: number): Tinypool {
  return new Tinypool({
    filename: new URL('./worker.js', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // Flags meant for the main script, such as --input-type, would break a worker.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });
}

let warm: Tinypool | undefined;

/** Starts threads that the next pool takes over, if it wants that many. */
export function warmUp(threads: number): void {
  warm = startThreads(threads).on('error', () => {});
}

export function coolDown(): void {
  void warm?.destroy();
  warm = undefined;
}

export class Pool implements Crew {
  readonly #threads: Tinypool;
  readonly #module = compileKernel();
  readonly #arenaBytes: number;
  readonly #running = new Set<(error: unknown) => void>();
  #death: HermeshError | undefined;
  #closed: Promise<void> | undefined;

  constructor({ threads, arenaBytes }: Budget) {
    this.#arenaBytes = arenaBytes;
    this.#threads = warm?.options.maxThreads === threads ? warm : startThreads(threads);
    if (warm !== this.#threads) void warm?.destroy();
    warm = undefined;
    this.#module.catch(() => {});
    this.#threads.on('error', (error) => this.#die(error));
    // tinypool would wait for ever for a thread that ends without an error.
    for (const thread of this.#threads.threads) {
      thread.on('error', (error: Error) => this.#die(error));
      thread.on('exit', (code: number) => this.#die(new Error(`it ended with code ${code}`)));
    }
  }

  #die(cause: Error): void {
    if (this.#closed) return;
    this.#death = new HermeshError('resources', `A worker thread died: ${cause.message}.`, { cause });
    for (const reject of this.#running) reject(this.#death);
    const threads = this.#threads.threads.map((thread) => thread.terminate());
    this.#threads.destroy().catch(() => {});
    this.#closed = Promise.allSettled(threads).then(() => {});
  }

  #ask(request: Request, transferList: ArrayBuffer[]): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.#death) throw this.#death;
      this.#running.add(reject);
      this.#threads
        .run(request, { transferList: transferList as never })
        .then(resolve, reject)
        .finally(() => this.#running.delete(reject));
    });
  }

  async run<Name extends keyof Tasks>(
    name: Name,
    input: TaskInput<Name>,
    handOver: ArrayBufferView[] = [],
  ): Promise<TaskOutput<Name>> {
    const request: Request = { name, input, module: await this.#module, arenaBytes: this.#arenaBytes };
    const reply = await this.#ask(request, buffersOf(handOver));
    if ('failure' in reply) throw new HermeshError(reply.failure.kind, reply.failure.message);
    return reply.output as TaskOutput<Name>;
  }

  get isClosed(): boolean {
    return this.#closed !== undefined;
  }

  close(): Promise<void> {
    this.#closed ??= this.#threads.destroy();
    return this.#closed;
  }
}

/** Keeps a pool between jobs, so that its threads are running and their code is hot. Idle, it holds no process open. */
export class PoolKeeper {
  #idle: { pool: Pool; budget: Budget; timer: NodeJS.Timeout } | undefined;

  lend(budget: Budget): Pool {
    const idle = this.#idle;
    const suits =
      idle?.budget.threads === budget.threads && !idle.pool.isClosed && idle.budget.arenaBytes === budget.arenaBytes;
    if (!suits) void this.close();
    clearTimeout(idle?.timer);
    this.#idle = undefined;
    return suits ? idle.pool : new Pool(budget);
  }

  takeBack(pool: Pool, budget: Budget): void {
    void this.close();
    if (!pool.isClosed) this.#idle = { pool, budget, timer: setTimeout(() => void this.close(), IDLE_MS).unref() };
  }

  async close(): Promise<void> {
    const idle = this.#idle;
    this.#idle = undefined;
    clearTimeout(idle?.timer);
    await idle?.pool.close();
  }
}
