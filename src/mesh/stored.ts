// On a cluster, mesh waits in the store between tasks, and the coordinator sees only its outline.

import { release } from '../core/release.js';
import type { Destination } from '../store/blobs.js';
import { loadValue, putValue, type Stored } from '../store/values.js';
import { joinParts, keptPart } from './part.js';
import { arraysOfPatch, BORDER, type Judged, type Part, type Patch, type Placed, patchFrom } from './patch.js';

/** With `keep` it is a patch, of which only those pieces count. */
export interface StoredPart {
  stored: Stored;
  keep?: Uint8Array;
}

/** `stored` may also list parts that are to be joined. */
export type HeldPart = Part | StoredPart | { stored: StoredPart[] };

/** All that judging its pieces takes: their areas, and the border's vertices alone. */
function outlineOf(patch: Patch): Patch {
  const border = patch.border.slice();
  const pieceOf = new Uint32Array(border.length / BORDER.length);
  for (let vertex = 0; vertex < pieceOf.length; vertex++) {
    const at = vertex * BORDER.length + BORDER.vertex;
    pieceOf[vertex] = patch.pieceOf[border[at]];
    border[at] = vertex;
  }
  return { ...patchFrom(() => new ArrayBuffer(0)), border, pieceOf, pieceAreas: patch.pieceAreas.slice() };
}

/** Uses the patch up. */
export async function storePatch({ patch, cell }: Placed, to: Destination): Promise<Placed> {
  if (patch.triangles.length === 0) return { patch, cell };
  const placed = { patch: outlineOf(patch), cell, stored: await putValue(to, patch) };
  release(...arraysOfPatch(patch));
  return placed;
}

export async function inFull({ stored, ...judged }: Judged): Promise<Judged> {
  return stored ? { ...judged, patch: await loadValue(stored) } : judged;
}

export async function loadPart(held: HeldPart): Promise<Part> {
  if (!('stored' in held)) return held;
  if (Array.isArray(held.stored)) return loadJoined(held.stored);
  const { stored, keep } = held as StoredPart;
  return keep ? keptPart({ patch: await loadValue(stored), keep }) : loadValue(stored);
}

export async function loadJoined(parts: HeldPart[]): Promise<Part> {
  return joinParts(await Promise.all(parts.map(loadPart))).part;
}
