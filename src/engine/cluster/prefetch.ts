// Tasks read their blocks and packets one by one. From S3 that would be mostly waiting, so the first are fetched together.

import { type Detour, readRange } from '../../io/locate.js';
import { isS3 } from '../../io/location.js';
import type { TaskRead } from '../../store/blobs.js';
import type { Cargo } from './run-folder.js';

const MOST_BYTES = 24 << 20;
const REQUESTS_AT_ONCE = 8;

function keyOf(path: string, position: number, length: number): string {
  return `${position} ${length} ${path}`;
}

/** Serves a task's reads from its cargo and from what was fetched ahead. A read that the task did not declare is refused. */
export async function detourFor(reads: TaskRead[], { copies, stretches }: Cargo): Promise<Detour> {
  const held = new Map(stretches.map(({ path, position, bytes }) => [keyOf(path, position, bytes.length), bytes]));
  const sourceOf = (path: string): string => (Object.hasOwn(copies, path) ? copies[path] : path);
  const next = reads.filter(({ path }) => isS3(sourceOf(path))).values();
  let room = MOST_BYTES;
  async function keepFetching(): Promise<void> {
    for (const read of next) {
      const { path, position, length } = read;
      room -= length;
      if (room < 0) return;
      const bytes = new Uint8Array(length);
      // A failure is left to the task's own read, which words it for that kind of file.
      if ((await readRange(sourceOf(path), position, bytes, read).catch(() => 0)) === length)
        held.set(keyOf(path, position, length), bytes);
    }
  }
  await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, keepFetching));
  const declared = new Set(reads.map(({ path }) => path));
  return (path, position, into) => {
    if (!declared.has(path)) throw new Error(`A task read ${path}, which it had not declared.`);
    const bytes = held.get(keyOf(path, position, into.length));
    if (bytes) into.set(bytes);
    return bytes ? undefined : sourceOf(path);
  };
}
