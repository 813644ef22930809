// Calls are synchronous: a thread has nothing else to do meanwhile, and they cost a fifth as much.

import {
  closeSync,
  copyFileSync,
  existsSync,
  fstatSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { readFully } from './file-io.js';
import { changedError, type Storage } from './storage.js';

export function withFile<Result>(path: string, flags: string, use: (file: number) => Result): Result {
  const file = openSync(path, flags);
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** Each call has a partial file of its own, because two processes may make the same file at once. */
function byRename(path: string, make: (partial: string) => void): void {
  const partial = `${path}.${Math.random().toString(36).slice(2, 10)}.tmp`;
  try {
    make(partial);
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
}

export function writeParts(path: string, parts: Uint8Array[]): void {
  withFile(path, 'w', (file) => {
    for (const part of parts) writeFileSync(file, part);
  });
}

function readWhole(file: number): Uint8Array {
  const bytes = Buffer.allocUnsafeSlow(fstatSync(file).size);
  return bytes.subarray(0, readFully(file, bytes, 0));
}

async function linkOrCopy(from: string, to: string): Promise<void> {
  try {
    linkSync(from, to);
  } catch {
    byRename(to, (partial) => copyFileSync(from, partial));
  }
}

/** Machines that share a disk may not agree on the fractions of a second. */
export function versionOf(file: number): string {
  const { size, mtimeMs } = fstatSync(file);
  return `${size} ${Math.floor(mtimeMs / 1000)}`;
}

export const disk: Storage = {
  readRange: async (path, position, into, { version } = {}) =>
    withFile(path, 'r', (file) => {
      const read = readFully(file, into, position);
      if (version && read === into.length && versionOf(file) !== version) throw changedError();
      return read;
    }),
  read: async (path) => (existsSync(path) ? withFile(path, 'r', readWhole) : undefined),
  has: async (path) => existsSync(path),
  write: async (path, ...parts) => byRename(path, (partial) => writeParts(partial, parts)),
  copy: linkOrCopy,
  namesIn: async (folder) => readdirSync(folder),
  async remove(paths: string[]): Promise<void> {
    // Freeing a large file takes milliseconds, which the main thread cannot spare.
    for (const path of paths) await rm(path, { force: true });
  },
  makeFolder: async (folder) => mkdirSync(folder, { recursive: true }),
  removeFolder: async (folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }),
};
