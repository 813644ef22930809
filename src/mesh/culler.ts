// Holds each patch back until it is known which of its pieces are large enough to stay.

import { levelOf } from '../core/cells.js';
import type { Recipe } from '../core/recipe.js';
import type { Spool } from '../io/spool.js';
import { Fragments, type Verdict } from './fragments.js';
import { type CulledPatch, type PlacedPatch, pushPatch, shiftPatch } from './patch.js';

export class Culler {
  readonly fragments: Fragments;
  /** Patches behind one that has a piece whose fate a later tile decides. */
  readonly #spool: Spool;
  readonly #waiting: (Verdict & Omit<PlacedPatch, 'patch'>)[] = [];

  constructor(recipe: Recipe, spool: Spool) {
    this.fragments = new Fragments(recipe);
    this.#spool = spool;
  }

  /** Takes patches in brick order, and yields those that are now culled, in the same order. */
  async *add({ patch, cell, parked }: PlacedPatch): AsyncGenerator<CulledPatch> {
    const verdict = { ...this.fragments.add(patch, levelOf(cell)), cell, parked };
    while (this.#waiting.length > 0 && this.fragments.isSettled(this.#waiting[0])) yield this.#release();
    if (this.fragments.isSettled(verdict) && this.#waiting.length === 0) {
      yield { patch, cell, parked, keep: verdict.keep };
    } else {
      await pushPatch(this.#spool, patch);
      this.#waiting.push(verdict);
    }
  }

  /** Of a mesh that is not `whole`, pieces that run on beyond its patches stay. */
  async *finish(isWhole: boolean): AsyncGenerator<CulledPatch> {
    const open = this.fragments.openVertices;
    if (isWhole && open > 0) throw new Error(`Tiles disagree about ${open} vertices on their borders.`);
    for (const verdict of this.#waiting) this.fragments.keepOpenPieces(verdict);
    while (this.#waiting.length > 0) yield this.#release();
  }

  async #release(): Promise<CulledPatch> {
    const [{ keep, cell, parked }] = this.#waiting.splice(0, 1);
    return { patch: await shiftPatch(this.#spool), keep, cell, parked };
  }
}
