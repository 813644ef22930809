// Where the store's bytes live. Places and references are plain data, so any thread can use them.

import { closeSync, openSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checksumOf, damageError } from '../core/checksum.js';
import { explain, HermeshError } from '../core/errors.js';
import { readFully, writeFully } from '../core/file-io.js';
import { scratchError } from '../core/temp-folder.js';

/** What is kept in a folder that `lasts` carries checksums. */
export type Place = { kind: 'memory' } | { kind: 'folder'; path: string; lasts?: boolean };
export type BlobRef = { kind: 'memory'; bytes: Uint8Array } | { kind: 'file'; path: string; lasts?: boolean };

export interface Destination {
  place: Place;
  key: string;
}

function readError(error: unknown, { path, lasts }: { path: string; lasts?: boolean }): unknown {
  if (!lasts) return scratchError(error, dirname(path));
  const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
  return isMissing ? damageError(path, 'it is missing') : explain(error, 'project', `Cannot read ${path}`);
}

/** The blob is the parts, one after another. */
export async function putBlob(place: Place, key: string, ...parts: Uint8Array[]): Promise<BlobRef> {
  if (place.kind === 'memory') {
    const shared = new Uint8Array(new SharedArrayBuffer(parts.reduce((sum, part) => sum + part.length, 0)));
    for (let part = 0, at = 0; part < parts.length; at += parts[part++].length) shared.set(parts[part], at);
    return { kind: 'memory', bytes: shared };
  }
  const path = join(place.path, key);
  try {
    const file = openSync(path, 'w');
    try {
      for (let part = 0, at = 0; part < parts.length; at += parts[part++].length) writeFully(file, parts[part], at);
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw place.lasts
      ? explain(error, 'output', `Cannot write to ${dirname(place.path)}`)
      : scratchError(error, dirname(place.path));
  }

  return { kind: 'file', path, lasts: place.lasts };
}

export async function readBlob(blob: BlobRef, offset: number, into: Uint8Array): Promise<void> {
  if (blob.kind === 'memory') return into.set(blob.bytes.subarray(offset, offset + into.length));
  let file: number | undefined;
  try {
    file = openSync(blob.path, 'r');
    if (readFully(file, into, offset) === into.length) return;
    throw blob.lasts
      ? damageError(blob.path, 'it is cut short')
      : new HermeshError('resources', `${blob.path} was cut short.`);
  } catch (error) {
    throw readError(error, blob);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export async function readChecked(
  blob: BlobRef,
  offset: number,
  into: Uint8Array,
  checksum: number | undefined,
): Promise<void> {
  await readBlob(blob, offset, into);
  if (blob.kind === 'file' && checksum !== undefined && checksumOf(into) !== checksum) throw damageError(blob.path);
}

export async function removeBlob(blob: BlobRef): Promise<void> {
  if (blob.kind === 'file') rmSync(blob.path, { force: true });
}
