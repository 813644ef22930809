import type { Destination } from '../store/blobs.js';
import type { ExecutorFigures } from './cluster/figures.js';
import type { Budget } from './ledger.js';
import type { Task } from './task.js';

export interface RunOptions {
  destination?: Destination;
  /** Arrays in the input that the caller has no more use for. */
  handOver?: ArrayBufferView[];
  /** For work that cannot be split: no other task runs beside it, and it gets their memory. */
  isAlone?: boolean;
  /** For work outside the kernel, which the threads at hand can do whatever their arenas. */
  needsNoArena?: boolean;
  /** For small tasks of one kind: the executor may hold back those that share it until it resolves, and start them as one. */
  batch?: Promise<void>;
}

/** Runs a job's tasks. */
export interface Executor {
  readonly budget: Budget;
  run<In extends object, Out>(task: Task<In, Out>, input: In, options?: RunOptions): Promise<Out>;
  /** Resolves when the inputs of the tasks so far have left this process. */
  whenSent?(): Promise<unknown>;
  /** Processor time that other processes have spent on the tasks so far. */
  remoteSeconds?(): number;
  /** What it adds to the run's summary. */
  figures?(): ExecutorFigures;
  close(hasSucceeded: boolean): Promise<void>;
}
