// Estimates the share of the points that got no surface, from the survey's probes.

import { boundsOfPlaces, padded, type Vector } from '../core/bounds.js';
import type { Settings } from '../core/settings.js';
import { shareOf } from '../math/statistics.js';
import type { CulledPatch } from './patch.js';

/** In supports. */
const REACH = 2;
/** Dozens of vertices lie within that of a point on the surface, so only every so many need a look. */
const STRIDE = 11;

export class Coverage {
  readonly #probes: Vector[];
  readonly #missing: Set<Vector>;
  readonly #reach: number;

  constructor(probes: Vector[], { support, smooth }: Settings) {
    this.#probes = probes;
    this.#missing = new Set(probes);
    this.#reach = REACH * support + smooth;
  }

  get missingShare(): number {
    return shareOf(this.#probes, (probe) => this.#missing.has(probe));
  }

  add({ patch: { positions, pieceOf }, keep }: CulledPatch): void {
    const kept = new Float64Array(3 * Math.ceil(pieceOf.length / STRIDE));
    let end = 0;
    for (let vertex = 0; vertex < pieceOf.length; vertex += STRIDE)
      for (let axis = 0; axis < 3 && keep[pieceOf[vertex]]; axis++) kept[end++] = positions[3 * vertex + axis];
    const { min, max } = padded(boundsOfPlaces(kept.subarray(0, end)), this.#reach);
    for (const probe of this.#missing) {
      if (probe.some((value, axis) => value < min[axis] || value > max[axis])) continue;
      const [x, y, z] = probe;
      let at = 0;
      while (at < end && (kept[at] - x) ** 2 + (kept[at + 1] - y) ** 2 + (kept[at + 2] - z) ** 2 > this.#reach ** 2)
        at += 3;
      if (at < end) this.#missing.delete(probe);
    }
  }
}
