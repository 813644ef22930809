// A run's folder in the store is all of its state: its plan, each task's input and result, and the blobs that tasks made.

import { HermeshError } from '../../core/errors.js';
import { inside } from '../../storage/location.js';

/** It holds `null` once nothing in the folder is to be reused, and is gone when the run is over. */
export const PLAN = 'plan.json';
/** The task that removes some of the folder's files. */
export const CLEARING = 'clear';

/** All that the queue carries. */
export interface Ticket {
  run: string;
  task: string;
}

export interface StoredTask {
  folder: string;
  id: string;
}

export interface TaskFile {
  name: string;
  input: object;
  /** Whether its blobs are for a project. */
  lasts?: boolean;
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
