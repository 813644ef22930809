// In a worker's thread: takes a task from the store, and leaves its reply there.

import { release } from '../../core/release.js';
import { divertReads, storageAt } from '../../io/locate.js';
import { inside } from '../../io/location.js';
import type { Destination } from '../../store/blobs.js';
import { decodeValue, encodeValue } from '../../store/values.js';
import { perform, type Reply } from '../messages.js';
import { selfContainedTask, type Task, type TaskContext, type TaskFinder } from '../task.js';
import { batchOf } from './batch.js';
import { detourFor } from './prefetch.js';
import { CLEARING, filesOf, inStore, PLAN, RUN_STORED, type StoredTask, type TaskFile } from './run-folder.js';

async function clear(folder: string, names: string[]): Promise<Reply> {
  const own = names.filter((name) => /^\w[\w.-]*$/.test(name));
  await (await storageAt(folder)).remove(own.map((name) => inside(folder, name)));
  return { output: undefined };
}

async function replyTo(
  { folder, id }: StoredTask,
  file: TaskFile,
  find: TaskFinder,
  context: TaskContext,
): Promise<Reply> {
  const { name, input, isDurable, cargo } = file;
  if (name === CLEARING) return clear(folder, (input as { names: string[] }).names);
  const found = await find(name);
  const task = found && Array.isArray(input) ? batchOf(found) : found;
  const destination: Destination = { place: { kind: 'folder', path: folder, isShared: true, isDurable }, key: id };
  divertReads(task && (await detourFor(task.reads(input as never), cargo)));
  try {
    return await perform(task, input, { ...context, destination });
  } finally {
    divertReads(undefined);
    release(...cargo.stretches.map(({ bytes }) => bytes));
  }
}

/** Doing a task twice does no harm: it writes the same files, each of them whole. */
async function runStored(stored: StoredTask, find: TaskFinder, context: TaskContext): Promise<void> {
  const { folder } = stored;
  const [storage, { input, result }] = [await storageAt(folder), filesOf(stored)];
  // The input is gone once the task is done, or its run is over.
  const bytes = await storage.read(input);
  if (!bytes) return;
  await storage.write(result, encodeValue(await replyTo(stored, decodeValue(bytes) as TaskFile, find, context)));
  await storage.remove([input]);
  // A bucket takes what is written after the run has cleared its folder.
  if (!(await storage.has(inside(folder, PLAN)))) await storage.removeFolder(folder);
}

export function storedTaskRunner(find: TaskFinder): Task<StoredTask, void> {
  return selfContainedTask(RUN_STORED, (stored, context) => inStore(stored.folder, runStored(stored, find, context)));
}
