// The statistics of `--against`. Each vertex counts by its share of the area, so they do not depend on how the mesh is cut.

import { rounded } from '../../core/wording.js';
import { faceNormal, lengthOf } from '../../mesh/faces.js';
import type { Faces } from '../../mesh/patch.js';

/** On each side of zero, where they are finest. */
const BINS = 4096;

/** Lengths are in the units of the points. Those of the distances are null if nothing is within reach. */
export interface Comparison {
  mean: number | null;
  rms: number | null;
  p05: number | null;
  median: number | null;
  p95: number | null;
  reach: number;
  /** The share of the area that has no surface of the other within reach. The other figures leave it out. */
  beyondReach: number;
}

export class DistanceTally {
  readonly #reach: number;
  readonly #bins = new Float64Array(2 * BINS + 1);
  #within = 0;
  #beyond = 0;
  #sum = 0;
  #squares = 0;

  constructor(reach: number) {
    this.#reach = reach;
  }

  /** NaN is beyond reach. */
  add(part: Faces, distances: Float32Array): void {
    const face = new Float64Array(3);
    for (let first = 0; first < part.triangles.length; first += 3) {
      const weight = lengthOf(faceNormal(part, first, face));
      for (let corner = first; corner < first + 3; corner++) {
        const distance = distances[part.triangles[corner]];
        if (Number.isNaN(distance)) {
          this.#beyond += weight;
          continue;
        }
        const steps = Math.round(BINS * Math.sqrt(Math.min(1, Math.abs(distance) / this.#reach)));
        this.#bins[BINS + Math.sign(distance) * steps] += weight;
        this.#within += weight;
        this.#sum += weight * distance;
        this.#squares += weight * distance * distance;
      }
    }
  }

  #quantile(share: number): number {
    let bin = 0;
    for (let below = this.#bins[0]; below < share * this.#within; below += this.#bins[bin]) bin++;
    return ((bin - BINS) / BINS) * Math.abs((bin - BINS) / BINS) * this.#reach;
  }

  get figures(): Comparison {
    const figure = (value: number): number | null => (this.#within > 0 ? rounded(value, 4) : null);
    return {
      mean: figure(this.#sum / this.#within),
      rms: figure(Math.sqrt(this.#squares / this.#within)),
      p05: figure(this.#quantile(0.05)),
      median: figure(this.#quantile(0.5)),
      p95: figure(this.#quantile(0.95)),
      reach: rounded(this.#reach, 6),
      beyondReach: rounded(this.#beyond / (this.#beyond + this.#within || 1), 4),
    };
  }
}
