// The immutable files of a project, each of which its manifest knows by a checksum.

import { basename, join } from 'node:path';
import { bytesOf } from '../../core/bytes.js';
import { checksumOf, DamageError } from '../../core/checksum.js';
import { type BlobRef, type Destination, putBlob, readBlob } from '../../store/blobs.js';

export interface FileEntry {
  key: string;
  bytes: number;
  checksum: number;
}

export function dataFolderOf(project: string): string {
  return join(project, 'data');
}

export function blobOf(project: string, key: string): BlobRef & { kind: 'file' } {
  return { kind: 'file', path: join(dataFolderOf(project), basename(key)), isDurable: true };
}

export async function saveFile({ place, key }: Destination, parts: ArrayBufferView[]): Promise<FileEntry> {
  await putBlob(place, key, ...parts.map(bytesOf));
  return { key, bytes: parts.reduce((sum, part) => sum + part.byteLength, 0), checksum: checksumOf(...parts) };
}

/** Reads `count` framed arrays, each into a buffer of its own. */
export async function loadArrays(project: string, entry: FileEntry, count: number): Promise<ArrayBuffer[]> {
  const blob = blobOf(project, entry.key);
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
