// The executor that runs tasks in this process's threads.

import { collectIfCrowded, watchGarbage } from '../core/garbage.js';
import { buffersOf } from '../core/release.js';
import { compileKernel } from '../kernel/kernel.js';
import type { Executor, RunOptions } from './executor.js';
import type { Budget, ThreadPlan } from './ledger.js';
import { outputOfReply, type Reply } from './messages.js';
import type { Task } from './task.js';
import { Threads } from './threads.js';

const IDLE_MS = 60_000;

function isSamePlan(a: ThreadPlan, b: ThreadPlan): boolean {
  return a.threads === b.threads && a.arenaBytes === b.arenaBytes;
}

export class Pool implements Executor {
  readonly budget: Budget;
  readonly #module = compileKernel();
  readonly #running = new Set<Promise<unknown>>();
  #plan: ThreadPlan;
  #threads: Threads;
  /** Tasks start in the order in which they were asked for. */
  #lastStart: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(budget: Budget) {
    this.budget = this.#plan = budget;
    this.#threads = new Threads(budget.threads);
    watchGarbage(budget.memory);
    this.#module.catch(() => {});
  }

  /** A thread never gives the pages of its arena back, so other sizes need other threads. */
  async #switchTo(plan: ThreadPlan): Promise<void> {
    await Promise.allSettled(this.#running);
    if (this.#threads.hasDied) return;
    await this.#threads.close();
    if (this.#isClosed) throw new Error('A task came after its pool was closed.');
    [this.#plan, this.#threads] = [plan, new Threads(plan.threads)];
  }

  async #start(
    plan: ThreadPlan,
    name: string,
    input: object,
    { destination, handOver = [], needsNoArena }: RunOptions,
  ): Promise<{ reply: Promise<Reply> }> {
    collectIfCrowded();
    const module = await this.#module;
    if (!needsNoArena && !isSamePlan(plan, this.#plan)) await this.#switchTo(plan);
    const { threads, arenaBytes, heapBytes } = needsNoArena ? this.#plan : plan;
    const reply = this.#threads.ask(
      { name, input, destination, module, plan: { threads, arenaBytes, heapBytes }, memory: this.budget.memory },
      buffersOf(handOver),
    );
    const ended: Promise<unknown> = reply.catch(() => {}).then(() => this.#running.delete(ended));
    this.#running.add(ended);
    return { reply };
  }

  /** As `run`, by the task's name and on threads of the caller's choice. */
  async runOn(plan: ThreadPlan, name: string, input: object, options: RunOptions = {}): Promise<unknown> {
    const started = this.#lastStart.then(() => this.#start(plan, name, input, options));
    this.#lastStart = started.catch(() => {});
    return outputOfReply(await (await started).reply);
  }

  run<In extends object, Out>(task: Task<In, Out>, input: In, options: RunOptions = {}): Promise<Out> {
    return this.runOn(options.isAlone ? this.budget.alone : this.budget, task.name, input, options) as Promise<Out>;
  }

  get isClosed(): boolean {
    return this.#isClosed || this.#threads.hasDied;
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#threads.close();
  }
}

/** Keeps a pool between jobs, so that its threads are running and their code is hot. Idle, it holds no process open. */
export class PoolKeeper {
  #idle: { pool: Pool; timer: NodeJS.Timeout } | undefined;

  lend(budget: Budget): Pool {
    const idle = this.#idle;
    const suits = idle && !idle.pool.isClosed && isSamePlan(idle.pool.budget, budget);
    if (!suits) void this.close();
    clearTimeout(idle?.timer);
    this.#idle = undefined;
    return suits ? idle.pool : new Pool(budget);
  }

  takeBack(pool: Pool): void {
    void this.close();
    if (!pool.isClosed) this.#idle = { pool, timer: setTimeout(() => void this.close(), IDLE_MS).unref() };
  }

  async close(): Promise<void> {
    const idle = this.#idle;
    this.#idle = undefined;
    clearTimeout(idle?.timer);
    await idle?.pool.close();
  }
}
