// Holds each patch back until it is known which of its pieces are large enough to stay.

import { levelOf } from '../core/cells.js';
import type { Spool } from '../io/spool.js';
import type { Fragments, Verdict } from './fragments.js';
import { type CulledPatch, type PlacedPatch, pushPatch, shiftPatch } from './patch.js';
import type { MeshSupply } from './source.js';

/** Keeps the patches' order. Of a mesh that is not whole, pieces that run on beyond its patches stay. */
export async function* cull(
  { patches, isWhole }: MeshSupply,
  fragments: Fragments,
  spool: Spool,
  signal: AbortSignal,
): AsyncGenerator<CulledPatch> {
  // A patch with a piece whose fate a later tile decides, and those behind it. Their meshes are in the spool.
  const waiting: (Verdict & Omit<PlacedPatch, 'patch'>)[] = [];
  async function takeOldest(): Promise<CulledPatch> {
    const [{ keep, cell, parked }] = waiting.splice(0, 1);
    return { patch: await shiftPatch(spool), keep, cell, parked };
  }
  for await (const { patch, cell, parked } of patches) {
    signal.throwIfAborted();
    const verdict = { ...fragments.add(patch, levelOf(cell)), cell, parked };
    while (waiting.length > 0 && fragments.isSettled(waiting[0])) yield takeOldest();
    if (fragments.isSettled(verdict) && waiting.length === 0) {
      yield { patch, cell, parked, keep: verdict.keep };
    } else {
      await pushPatch(spool, patch);
      waiting.push(verdict);
    }
  }
  const open = fragments.openVertices;
  if (isWhole && open > 0) throw new Error(`Tiles disagree about ${open} vertices on their borders.`);
  for (const verdict of waiting) fragments.keepOpenPieces(verdict);
  while (waiting.length > 0) yield takeOldest();
}
