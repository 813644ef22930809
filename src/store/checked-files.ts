// Files that outlive a run, and are known by a checksum.

import { bytesOf } from '../core/bytes.js';
import { checksumOf, DamageError } from '../core/checksum.js';
import { type BlobRef, type Destination, putBlob, readBlob } from './blobs.js';

/** A stretch of such a file, or all of it. */
export interface FileEntry {
  key: string;
  /** Default: 0. */
  offset?: number;
  bytes: number;
  checksum: number;
}

export async function saveFile({ place, key }: Destination, parts: ArrayBufferView[]): Promise<FileEntry> {
  await putBlob(place, key, ...parts.map(bytesOf));
  return { key, bytes: parts.reduce((sum, part) => sum + part.byteLength, 0), checksum: checksumOf(...parts) };
}

/** Reads `count` arrays that were written with their lengths, each into a buffer of its own. */
export async function loadArrays(
  blob: BlobRef & { path: string },
  entry: FileEntry,
  count: number,
): Promise<ArrayBuffer[]> {
  const lengths = new Uint32Array(count);
  await readBlob(blob, 0, bytesOf(lengths));
  if (lengths.reduce((sum, length) => sum + length, lengths.byteLength) !== entry.bytes)
    throw new DamageError(blob.path);
  const parts = Array.from(lengths, (length) => Buffer.allocUnsafeSlow(length));
  let offset = lengths.byteLength;
  for (const part of parts) {
    await readBlob(blob, offset, part);
    offset += part.length;
  }
  if (checksumOf(lengths, ...parts) !== entry.checksum) throw new DamageError(blob.path);
  return parts.map(({ buffer }) => buffer);
}
