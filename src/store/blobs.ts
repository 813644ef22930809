// Where the store's bytes live. Places and references are plain data, so any thread can use them.

import { checksumOf, DamageError } from '../core/checksum.js';
import { explain, HermeshError } from '../core/errors.js';
import { writeParts } from '../io/disk.js';
import { readRange, storageAt } from '../io/locate.js';
import { folderOf, inside } from '../io/location.js';
import type { FileRange } from '../io/storage.js';
import { scratchError } from '../io/temp-folder.js';

export type Place = { kind: 'memory' } | ({ kind: 'folder' } & Home);
export type BlobRef = { kind: 'memory'; bytes: Uint8Array } | ({ kind: 'file' } & Home);

interface Home {
  path: string;
  /** A project's. Such a blob carries checksums. */
  isDurable?: boolean;
  /** Other processes read it, and it may be in S3. */
  isShared?: boolean;
}

/** A stretch of a file that a task reads: of a blob, of an input, or of this process's copy of an input. */
export interface TaskRead extends FileRange {
  of: 'shared blob' | 'own blob' | 'input' | 'own copy';
}

/** A blob in memory travels with its reference, so it has none. */
export function readOfBlob(blob: BlobRef, position: number, length: number): TaskRead[] {
  return blob.kind === 'memory'
    ? []
    : [{ path: blob.path, position, length, of: blob.isShared ? 'shared blob' : 'own blob' }];
}

export interface Destination {
  place: Place;
  key: string;
}

function readError(error: unknown, { path, isDurable, isShared }: Home): unknown {
  if (isShared) return explain(error, 'resources', `Cannot read ${path} in the store`);
  if (!isDurable) return scratchError(error, folderOf(path));
  const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
  return isMissing ? new DamageError(path, 'it is missing') : explain(error, 'project', `Cannot read ${path}`);
}

function writeError(error: unknown, { path, isDurable, isShared }: Home): unknown {
  if (isShared) return explain(error, 'resources', `Cannot write to the store ${folderOf(path)}`);
  return isDurable
    ? explain(error, 'output', `Cannot write to ${folderOf(path)}`)
    : scratchError(error, folderOf(path));
}

/** The blob is the parts, one after another. */
export async function putBlob(place: Place, key: string, ...parts: Uint8Array[]): Promise<BlobRef> {
  if (place.kind === 'memory') {
    const shared = new Uint8Array(new SharedArrayBuffer(parts.reduce((sum, part) => sum + part.length, 0)));
    for (let part = 0, at = 0; part < parts.length; at += parts[part++].length) shared.set(parts[part], at);
    return { kind: 'memory', bytes: shared };
  }
  const path = inside(place.path, key);
  try {
    if (place.isShared) await (await storageAt(path)).write(path, ...parts);
    else writeParts(path, parts);
  } catch (error) {
    throw writeError(error, place);
  }
  return { ...place, kind: 'file', path };
}

export async function readBlob(blob: BlobRef, offset: number, into: Uint8Array): Promise<void> {
  if (blob.kind === 'memory') return into.set(blob.bytes.subarray(offset, offset + into.length));
  try {
    if ((await readRange(blob.path, offset, into)) === into.length) return;
    throw blob.isDurable
      ? new DamageError(blob.path, 'it is cut short')
      : new HermeshError('resources', `${blob.path} was cut short.`);
  } catch (error) {
    throw readError(error, blob);
  }
}

export async function readChecked(
  blob: BlobRef,
  offset: number,
  into: Uint8Array,
  checksum: number | undefined,
): Promise<void> {
  await readBlob(blob, offset, into);
  if (blob.kind === 'file' && checksum !== undefined && checksumOf(into) !== checksum) throw new DamageError(blob.path);
}

export async function removeBlob(blob: BlobRef): Promise<void> {
  // Shared blobs stay until their run ends, because a run that resumes goes through every stage again.
  if (blob.kind === 'file' && !blob.isShared) await (await storageAt(blob.path)).remove([blob.path]);
}
