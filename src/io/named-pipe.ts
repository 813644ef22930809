// Opening or reading a named pipe as a file waits in a thread that no signal can end. As a socket it waits in the event loop.

import { constants, openSync, readSync } from 'node:fs';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const LOOK_MS = 20;
/** A pipe holds no more than this. */
const PIPE_BYTES = 1 << 16;

/** macOS tells a socket of a named pipe's data but never of its end, so the pipe is also asked directly. */
function lookForEnd(socket: Socket, pipe: number): void {
  const bytes = Buffer.allocUnsafeSlow(PIPE_BYTES);
  // A pipe that has had no writer yet reads like one that has ended.
  let hadWriter = false;
  const timer = setInterval(() => {
    if (socket.destroyed || socket.readableLength > 0) return;
    try {
      const length = readSync(pipe, bytes);
      hadWriter ||= length > 0 || socket.bytesRead > 0;
      if (hadWriter) socket.push(length > 0 ? Buffer.from(bytes.subarray(0, length)) : null);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') hadWriter = true;
      else socket.destroy(error as Error);
    }
  }, LOOK_MS);
  for (const event of ['end', 'close']) socket.once(event, () => clearInterval(timer));
}

export function readNamedPipe(path: string): Socket {
  const pipe = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const socket = new (process.getBuiltinModule('node:net').Socket)({ fd: pipe, readable: true, writable: false });
  lookForEnd(socket, pipe);
  return socket;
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
