// Reads all of a project, and so tests every checksum.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DamageError } from '../core/checksum.js';
import type { CheckedOptions } from '../core/options.js';
import { release } from '../core/release.js';
import { readChecked } from '../store/blobs.js';
import { LARGEST_BLOCK, readBlock } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import type { FileEntry } from '../store/checked-files.js';
import { isOutline } from './fixed-options.js';
import { blobOf } from './format/files.js';
import { MANIFEST, SPARE_MANIFEST, soundManifest } from './format/manifest.js';
import { openSegments, type SegmentEntry } from './format/segment-file.js';
import type { Snapshot } from './format/snapshot.js';
import { pointsIn } from './format/state.js';

/** Each entry is a file's key, or a manifest's name, with what is wrong with it. */
export async function* damageIn(
  { path, state }: Snapshot,
  { signal, onProgress }: CheckedOptions,
): AsyncGenerator<[key: string, error: DamageError]> {
  const space = new Uint8Array(LARGEST_BLOCK);
  async function readSegment(entry: SegmentEntry): Promise<void> {
    const index = new BlockIndex(await openSegments(path, [entry]));
    for (let block = 0; block < index.size; block++) await readBlock(index.refOf(block), space);
  }
  async function readCopy(name: string, isSound: boolean): Promise<void> {
    if (!isSound) throw new DamageError(join(path, name));
  }
  async function readStretch({ key, offset = 0, bytes, checksum }: FileEntry): Promise<void> {
    const into = new Uint8Array(bytes);
    await readChecked(blobOf(path, key), offset, into, checksum);
    release(into);
  }
  const [{ segments, uncropped, patches, summaries }, { clip }] = [state, state.fixed];
  // A project of format 1 has no spare.
  const manifests = [MANIFEST, SPARE_MANIFEST].filter((name) => name === MANIFEST || existsSync(join(path, name)));
  const checks: [key: string, read: () => Promise<unknown>][] = [];
  for (const name of manifests) checks.push([name, () => readCopy(name, Boolean(soundManifest(path, name)))]);
  for (const entry of [...segments, ...uncropped]) checks.push([entry.key, () => readSegment(entry)]);
  for (const entry of [...patches, ...Object.values(summaries).flat()])
    checks.push([entry.key, () => readStretch(entry)]);
  if (clip && !clip.isLost)
    checks.push([clip.key, () => readCopy(`data/${clip.key}`, isOutline(blobOf(path, clip.key).path, clip.checksum))]);

  for (const [done, [key, read]] of checks.entries()) {
    try {
      await read();
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      yield [key, error];
    }
    // Nothing here waits for the system, so signals would go unheard.
    await new Promise(setImmediate);
    signal?.throwIfAborted();
    const fraction = (done + 1) / checks.length;
    onProgress?.({ stage: 'read', count: Math.round(fraction * pointsIn(state)), fraction });
  }
}
