// Opening or reading a named pipe as a file waits in a thread that no signal can end. As a socket it waits in the event loop.

import { constants, openSync } from 'node:fs';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const LOOK_MS = 20;

export function readNamedPipe(path: string): Socket {
  return new (process.getBuiltinModule('node:net').Socket)({
    fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK),
    readable: true,
    writable: false,
  });
}

/** Resolves once the pipe has a reader. */
export async function writeNamedPipe(path: string, signal: AbortSignal): Promise<Socket> {
  for (; ; await sleep(LOOK_MS, undefined, { signal })) {
    try {
      return new (process.getBuiltinModule('node:net').Socket)({
        fd: openSync(path, constants.O_WRONLY | constants.O_NONBLOCK),
        readable: false,
        writable: true,
      });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENXIO') throw error;
    }
  }
}
