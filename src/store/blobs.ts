// Where the store's bytes live. Places and references are plain data, so any thread can use them.

import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { HermeshError } from '../core/errors.js';
import { readFully } from '../core/file-io.js';
import { scratchError } from '../core/temp-folder.js';

export type Place = { kind: 'memory' } | { kind: 'folder'; path: string };
export type BlobRef = { kind: 'memory'; bytes: Uint8Array } | { kind: 'file'; path: string };

export async function putBlob(place: Place, key: string, bytes: Uint8Array): Promise<BlobRef> {
  if (place.kind === 'memory') {
    const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));

    shared.set(bytes);
    return { kind: 'memory', bytes: shared };
  }
  const path = join(place.path, key);
  try {
    writeFileSync(path, bytes);
  } catch (error) {
    throw scratchError(error, dirname(place.path));
  }

  return { kind: 'file', path };
}

export async function readBlob(blob: BlobRef, offset: number, into: Uint8Array): Promise<void> {
  if (blob.kind === 'memory') return into.set(blob.bytes.subarray(offset, offset + into.length));
  let file: number | undefined;
  try {
    file = openSync(blob.path, 'r');
    if (readFully(file, into, offset) < into.length) throw new HermeshError('resources', `${blob.path} was cut short.`);
  } catch (error) {
    throw scratchError(error, dirname(blob.path));
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export async function removeBlob(blob: BlobRef): Promise<void> {
  if (blob.kind === 'file') rmSync(blob.path, { force: true });
}
