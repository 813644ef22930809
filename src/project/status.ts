import type { Bounds } from '../core/bounds.js';

import { BRICK } from '../core/lattice.js';
import type { CheckedOptions, Options } from '../core/options.js';
import { release } from '../core/release.js';
import { arraysOfPatch } from '../mesh/patch.js';
import { LARGEST_BLOCK, readBlock } from '../store/block.js';
import { withFixedOptions } from './fixed-options.js';
import { loadPatch } from './format/patch-file.js';
import type { Snapshot } from './format/snapshot.js';
import { boundsOf, type State } from './format/state.js';
import { storedFlips } from './graph.js';
import { storedPoints } from './points.js';
import { type Holdings, holdingsOf } from './update.js';

export interface Status extends Holdings {
  sources: { id: number; name: string; points: number }[];
  /** Of the points. Null if there are none. */
  bounds: Bounds | null;
  /** Before loose pieces are dropped. */
  triangles: number;
  /** The side of a tile, in voxels. */
  tileSize: number;
  /** Tiles that an interrupted `reconstruct` has left to do. */
  tilesPending: number;
  /** The other options that were fixed with the settings. */
  options: Options;
  /** Of the points and patches. */
  bytes: number;
}

export function statusOf(state: State): Status {
  const { sources, segments, patches, pending, fixed } = state;
  return {
    ...holdingsOf(state),
    sources: sources.map(({ id, name, kept }) => ({ id, name, points: kept })),
    bounds: sources.length > 0 ? boundsOf(state) : null,
    triangles: patches.reduce((sum, { triangles }) => sum + triangles, 0),
    tileSize: fixed.side * BRICK,
    tilesPending: pending.length,
    options: { ...fixed.options, ...(fixed.clip && { clip: fixed.clip.name }) },
    bytes: [...segments, ...patches].reduce((sum, { bytes }) => sum + bytes, 0),
  };
}

/** Reads everything, and so tests every checksum. */
export async function verify(snapshot: Snapshot, { signal, onProgress }: CheckedOptions): Promise<void> {
  const { index, count } = await storedPoints(snapshot);
  const { patches } = snapshot.state;
  const space = new Uint8Array(LARGEST_BLOCK);
  const steps = index.size + patches.length;
  for (let step = 0; step < steps; step++) {
    if (step < index.size) await readBlock(index.refOf(step), space);
    else release(...arraysOfPatch(await loadPatch(snapshot.path, patches[step - index.size])));
    await new Promise(setImmediate);
    signal?.throwIfAborted();
    onProgress?.({ stage: 'read', count: Math.round((count * (step + 1)) / steps), fraction: (step + 1) / steps });
  }
  await storedFlips(snapshot);
  await withFixedOptions(snapshot, {});
}
