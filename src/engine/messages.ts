// What travels between the pool and its threads.

import { type ErrorKind, HermeshError } from '../core/errors.js';
import { OutOfRoom } from '../kernel/kernel.js';
import type { Destination } from '../store/blobs.js';
import type { ThreadPlan } from './ledger.js';
import { type AnyTask, type TaskContext, TaskOverflow } from './task.js';

export interface TaskRequest {
  name: string;
  input: object;
  destination?: Destination;
  module: WebAssembly.Module;
  plan: ThreadPlan;
  /** The budget of the whole process. */
  memory: number;
}

/** A thrown error would lose its class on the way, so ours travel as data. */
export type Reply = { output: unknown } | { overflows: true } | { failure: { kind: ErrorKind; message: string } };

export function outputOfReply(reply: Reply): unknown {
  if ('overflows' in reply) throw new TaskOverflow();
  if ('failure' in reply) throw new HermeshError(reply.failure.kind, reply.failure.message);
  return reply.output;
}

/** Any failure but an overflow is thrown. */
export async function perform(task: AnyTask | undefined, input: object, context: TaskContext): Promise<Reply> {
  if (!task) throw new HermeshError('usage', 'There is no such task.');
  try {
    context.kernel.clear();
    return { output: await task.run(input as never, context) };
  } catch (error) {
    if (error instanceof OutOfRoom) return { overflows: true };
    throw error;
  }
}
