// A run's folder in the store is all of its state: its plan, each task's input and result, and the blobs that tasks made.

import { explain, HermeshError } from '../../core/errors.js';
import { inside } from '../../io/location.js';

/** It holds `null` once nothing in the folder is to be reused, and is gone when the run is over. */
export const PLAN = 'plan.json';
/** The task through which a worker's threads run all others. */
export const RUN_STORED = 'runStored';

/** The task that removes some of the folder's files. */
export const CLEARING = 'clear';

/** All that the queue carries. */
export interface Ticket {
  run: string;
  task: string;
  /** What each thread needs for this run's outputs, and whether the task must have its worker to itself. */
  threadBytes?: number;
  isAlone?: boolean;
}

export interface StoredTask {
  folder: string;
  id: string;
}

/** Where a worker finds those of a task's reads that it cannot reach at their own paths. */
export interface Cargo {
  /** For a path, that of its copy in the store. */
  copies: Record<string, string>;
  /** Stretches of files that travel with the task. */
  stretches: { path: string; position: number; bytes: Uint8Array }[];
}

export interface TaskFile {
  name: string;
  /** A list stands for a batch. */
  input: object;
  /** Whether its blobs are for a project. */
  isDurable?: boolean;
  cargo: Cargo;
}

export function runFolder(store: string, run: string): string {
  return inside(store, `run-${run}`);
}

export function filesOf({ folder, id }: StoredTask): { input: string; result: string } {
  return { input: inside(folder, `${id}.in`), result: inside(folder, `${id}.out`) };
}

/** Ids become paths, so they may hold nothing but hex digits. */
export function taskOf(store: string, ticket: Partial<Ticket> | undefined): StoredTask {
  const [run, id] = [ticket?.run, ticket?.task].map((part) => {
    if (typeof part === 'string' && /^[0-9a-f]{16,40}$/.test(part)) return part;
    throw new HermeshError('usage', 'A job in the queue is not one of hermesh.');
  });
  return { folder: runFolder(store, run), id };
}

/** Words a failure of the work as the store's. */
export function inStore<Result>(store: string, work: Promise<Result>): Promise<Result> {
  return work.catch((error: unknown) => Promise.reject(explain(error, 'resources', `Cannot use the store ${store}`)));
}
