// What each of the pool's threads does with a request.

import { HermeshError } from '../core/errors.js';
import { collectIfCrowded, watchGarbage } from '../core/garbage.js';
import { buffersOf } from '../core/release.js';
import { type Kernel, startKernel } from '../kernel/kernel.js';
import { findRemoteTask } from './cluster/index.js';
import { perform, type Reply, type TaskRequest } from './messages.js';
import type { TaskFinder } from './task.js';

function arraysIn(value: unknown): ArrayBufferView[] {
  if (ArrayBuffer.isView(value)) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(arraysIn) : [];
}

/** Hands the reply's buffers over instead of copying them. */
async function movable(reply: Reply): Promise<unknown> {
  // A static import would become a `require` of an ES module. Node aborts the process if a thread is stopped during one.
  const { Tinypool } = await import('tinypool');
  return Tinypool.move({
    [Tinypool.transferableSymbol]: buffersOf(arraysIn(reply)),
    [Tinypool.valueSymbol]: reply,
  } as never);
}

/** Gives the function that tinypool calls for each request. */
export function requestHandler(find: TaskFinder): (request: TaskRequest) => Promise<unknown> {
  let kernel: Kernel | undefined;
  return async ({ name, input, destination, module, plan: { arenaBytes, heapBytes }, memory }) => {
    watchGarbage(memory);
    // Between tasks a thread sleeps outside its event loop, where no collection could run.
    await collectIfCrowded();
    kernel ??= startKernel(module, arenaBytes);
    try {
      const task = (await findRemoteTask(name, find)) ?? (await find(name));
      return movable(await perform(task, input, { kernel, heapBytes, memory, destination }));
    } catch (error) {
      if (!(error instanceof HermeshError)) throw error;
      return { failure: { kind: error.kind, message: error.message } } satisfies Reply;
    }
  };
}
