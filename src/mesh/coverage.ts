// Estimates the share of the points that got no surface, from the survey's probes.

import { boundsOfPlaces, padded, type Vector } from '../core/bounds.js';
import { levelOf } from '../core/cells.js';
import { scaleOf } from '../core/lattice.js';
import type { Settings } from '../core/settings.js';
import { shareOf } from '../math/statistics.js';
import type { CulledPatch } from './patch.js';

/** In supports. */
const REACH = 2;
/** Dozens of vertices lie within that of a point on the surface, so only every so many need a look. */
const STRIDE = 23;

/** A share of the points. Foliage and strays account for less. */
export const MUCH_UNCOVERED = 0.2;

function someVertices({ patch: { positions, pieceOf }, keep }: CulledPatch): Float64Array {
  const places = new Float64Array(3 * Math.ceil(pieceOf.length / STRIDE));
  let end = 0;
  for (let vertex = 0; vertex < pieceOf.length; vertex += STRIDE) {
    if (!keep[pieceOf[vertex]]) continue;
    places[end++] = positions[3 * vertex];
    places[end++] = positions[3 * vertex + 1];
    places[end++] = positions[3 * vertex + 2];
  }
  return places.subarray(0, end);
}

function isNear(places: Float64Array, x: number, y: number, z: number, reach: number): boolean {
  for (let at = 0; at < places.length; at += 3) {
    if (
      Math.abs(places[at] - x) < reach &&
      Math.abs(places[at + 1] - y) < reach &&
      Math.abs(places[at + 2] - z) < reach
    )
      return true;
  }
  return false;
}

export class Coverage {
  readonly #probes: Vector[];
  readonly #missing: Set<Vector>;
  readonly #reach: number;

  constructor(probes: Vector[], { support, smooth }: Settings) {
    this.#probes = probes;
    this.#missing = new Set(probes);
    this.#reach = REACH * support + smooth;
  }

  /** It is exact only above MUCH_UNCOVERED. */
  get missingShare(): number {
    return shareOf(this.#probes, (probe) => this.#missing.has(probe));
  }

  add(culled: CulledPatch): void {
    if (this.missingShare <= MUCH_UNCOVERED) return;
    const places = someVertices(culled);
    const reach = this.#reach * scaleOf(levelOf(culled.cell));
    const { min, max } = padded(boundsOfPlaces(places), reach);
    for (const probe of this.#missing) {
      const isInBox = probe.every((value, axis) => value >= min[axis] && value <= max[axis]);
      if (isInBox && isNear(places, probe[0], probe[1], probe[2], reach)) this.#missing.delete(probe);
    }
  }
}
