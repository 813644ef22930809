// In a worker's thread: takes a task from the store, and leaves its result there.

import { explain, HermeshError } from '../../core/errors.js';
import { type Kernel, OutOfRoom } from '../../kernel/kernel.js';
import { inside } from '../../storage/location.js';
import { storageAt } from '../../storage/storage.js';
import type { Destination } from '../../store/blobs.js';
import { decodeValue, encodeValue } from '../../store/values.js';
import { prefetched } from './prefetch.js';
import { CLEARING, filesOf, PLAN, type StoredTask, type TaskFile } from './run-folder.js';

type Work = Record<string, (kernel: Kernel, input: never) => unknown>;

async function clear(folder: string, names: string[]): Promise<void> {
  const own = names.filter((name) => /^\w[\w.-]*$/.test(name));
  await (await storageAt(folder)).remove(own.map((name) => inside(folder, name)));
}

async function perform(
  kernel: Kernel,
  { folder, id }: StoredTask,
  { name, input, lasts }: TaskFile,
  work: Work,
): Promise<unknown> {
  if (name === CLEARING) return clear(folder, (input as { names: string[] }).names);
  if (!Object.hasOwn(work, name) || name === 'runStored') throw new HermeshError('usage', 'There is no such task.');
  const destination: Destination = { place: { kind: 'folder', path: folder, isShared: true, lasts }, key: id };
  try {
    return await work[name](kernel, { ...(await prefetched(input)), ...destination } as never);
  } catch (error) {
    if (!(error instanceof OutOfRoom)) throw error;
    throw new HermeshError(
      'resources',
      'A worker has less --memory for each thread than those that the run began with.',
    );
  }
}

/** Doing a task twice does no harm: it writes the same files, each of them whole. */
export async function runStored(kernel: Kernel, task: StoredTask, work: Work): Promise<void> {
  const { folder } = task;
  const [storage, { input, result }] = [await storageAt(folder), filesOf(task)];
  try {
    // The input is gone once the task is done, or its run is over.
    const bytes = await storage.read(input);
    if (!bytes) return;
    await storage.write(result, encodeValue(await perform(kernel, task, decodeValue(bytes) as TaskFile, work)));
    await storage.remove([input]);
    // A bucket takes what is written after the run has cleared its folder.
    if (!(await storage.has(inside(folder, PLAN)))) await storage.removeFolder(folder);
  } catch (error) {
    throw explain(error, 'resources', `Cannot use the store ${folder}`);
  }
}
