// What a disk and a bucket can both do. Failures carry a `code`, for `explain`.

import { disk } from './disk.js';
import { isS3 } from './location.js';

export interface Storage {
  /** Returns the number of bytes read, which is short only at the end. */
  readRange(location: string, position: number, into: Uint8Array): Promise<number>;
  /** Into a buffer of its own. Undefined if there is no such file. */
  read(location: string): Promise<Uint8Array | undefined>;
  has(location: string): Promise<boolean>;
  /** The parts, one after another. The file appears whole or not at all. */
  write(location: string, ...parts: Uint8Array[]): Promise<void>;
  /** Within this storage. */
  copy(from: string, to: string): Promise<void>;
  /** Of the files directly in it. */
  namesIn(folder: string): Promise<string[]>;
  remove(locations: string[]): Promise<void>;
  /** Returns the first folder that had to be made. */
  makeFolder(folder: string): Promise<string | undefined>;
  removeFolder(folder: string): Promise<void>;
}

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
