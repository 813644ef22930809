// Finds the storage of a location, and reads through it.

import { disk } from './disk.js';
import { isS3 } from './location.js';
import type { ReadAccess, Storage } from './storage.js';

/** The S3 client loads when it is first needed. */
export async function storageAt(location: string): Promise<Storage> {
  return isS3(location) ? (await import('./s3.js')).s3 : disk;
}

/** Between a disk and a bucket the file passes through memory. */
export async function copyFile(from: string, to: string): Promise<void> {
  const [source, target] = [await storageAt(from), await storageAt(to)];
  if (source === target) return source.copy(from, to);
  const bytes = await source.read(from);
  if (!bytes) throw Object.assign(new Error(`${from} is missing`), { code: 'ENOENT' });
  await target.write(to, bytes);
}

/** Fills `into` if it has those bytes, or else names the file to read them from. */
export type Detour = (path: string, position: number, into: Uint8Array) => string | undefined;

let detour: Detour | undefined;

/** Sends this thread's `readRange` calls through `to`, for a task whose data has been copied or fetched ahead. */
export function divertReads(to: Detour | undefined): void {
  detour = to;
}

/** Returns the number of bytes read, which is short only at the end of the file. */
export async function readRange(
  path: string,
  position: number,
  into: Uint8Array,
  access?: ReadAccess,
): Promise<number> {
  const source = detour ? detour(path, position, into) : path;
  return source === undefined ? into.length : (await storageAt(source)).readRange(source, position, into, access);
}
