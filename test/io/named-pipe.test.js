import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { readNamedPipe } from '../../src/io/named-pipe.ts';
import { ply, scratch } from '../support/files.js';
import { need } from '../support/run.js';
import { sphere } from '../support/shapes.js';

const FILE = ply(sphere(5000));

test.for([false, true])(
  'a named pipe waits for its writer and ends with it, with a deaf socket: %s',
  async (isDeaf, context) => {
    need(context, process.platform !== 'win32', 'it needs named pipes');
    const path = scratch()('pipe');
    execFileSync('mkfifo', [path]);
    const socket = readNamedPipe(path);
    // As on macOS, which sends no event for the end.
    if (isDeaf) {
      socket._handle.readStop();
      socket._handle.readStart = () => 0;
    }
    const read = buffer(socket);
    await sleep(60);
    await writeFile(path, FILE);
    expect((await read).equals(FILE)).toBe(true);
    await expect.poll(() => socket.destroyed).toBe(true);
  },
);
