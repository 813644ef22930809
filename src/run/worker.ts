// The entry point of each pool thread.

import { Tinypool } from 'tinypool';
import { type ErrorKind, HermeshError } from '../core/errors.js';
import { buffersOf } from '../core/release.js';
import { type Kernel, startKernel } from '../kernel/kernel.js';
import { TASKS, type Tasks } from './tasks.js';

export interface Request {
  name: keyof Tasks;
  input: unknown;
  module: WebAssembly.Module;
  arenaBytes: number;
}

/** A thrown error would lose its class on the way, so ours travel as data. */
export type Reply = { output: unknown } | { failure: { kind: ErrorKind; message: string } };

let kernel: Kernel | undefined;

export default async function work({ name, input, module, arenaBytes }: Request): Promise<unknown> {
  kernel ??= startKernel(module, arenaBytes);
  try {
    kernel.clear();
    const output = await TASKS[name](kernel, input as never);
    return movable({ output }, buffersOf(arraysIn(output)));
  } catch (error) {
    if (!(error instanceof HermeshError)) throw error;
    return { failure: { kind: error.kind, message: error.message } } satisfies Reply;
  }
}

function arraysIn(value: unknown): ArrayBufferView[] {
  if (ArrayBuffer.isView(value)) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(arraysIn) : [];
}

/** Hands the buffers over instead of copying them. */
function movable(reply: Reply, buffers: ArrayBuffer[]): unknown {
  return Tinypool.move({ [Tinypool.transferableSymbol]: buffers, [Tinypool.valueSymbol]: reply } as never);
}
