// The way in to a cluster. Its code loads only for a run that asks for one.

import type { MemoryNeed } from '../../core/memory-need.js';
import type { CheckedOptions } from '../../core/options.js';
import type { Executor } from '../executor.js';
import type { AnyTask, TaskFinder } from '../task.js';
import { RUN_STORED } from './run-folder.js';

/** Undefined if the options name no cluster. `targets` are the paths by which a run that is started again is known. */
export async function remoteExecutor(
  options: CheckedOptions,
  needs: MemoryNeed[],
  targets: string[],
): Promise<Executor | undefined> {
  if (options.queue === undefined && options.store === undefined) return undefined;
  return (await import('./coordinator.js')).Coordinator.begin(options, needs, targets);
}

/** The task through which a worker's threads take every other from the store. */
export async function findRemoteTask(name: string, find: TaskFinder): Promise<AnyTask | undefined> {
  return name === RUN_STORED ? (await import('./run-stored.js')).storedTaskRunner(find) : undefined;
}
