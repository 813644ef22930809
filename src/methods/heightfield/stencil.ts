// Chooses the sites for a local fit: the nearest that keep their distance from each other. Sites that crowd together
// would make the fit's matrix nearly singular. With the k-d tree instead of buckets, a whole run took 45% longer.

import type { Sheet } from '../sheet.js';
import type { Sites } from './sites.js';

/** In voxels. */
const BUCKET = 2;
/** A candidate sorts as one number: its squared distance in these steps, and then its site. */
const [DISTANCE_STEPS, MOST_SITES] = [2 ** 14, 2 ** 23];

export interface StencilRule {
  size: number;
  /** No site is sought farther off. */
  reach: number;
  /** A site keeps this far from the others, and this share of its distance from the middle. */
  leastGap: number;
  gapShare: number;
}

export class Stencils {
  /** The last choice, nearest first. */
  readonly chosen: number[] = [];
  readonly #sites: Sites;
  readonly #columns: number;
  readonly #rows: number;
  /** Each bucket is a chain of sites, which ends in −1. */
  readonly #heads: Int32Array;
  readonly #next: number[] = [];
  #keys = new Float64Array(256);

  constructor(sites: Sites, { columns, rows }: Sheet) {
    [this.#sites, this.#columns, this.#rows] = [sites, Math.ceil(columns / BUCKET), Math.ceil(rows / BUCKET)];
    this.#heads = new Int32Array(this.#columns * this.#rows).fill(-1);
    this.update();
  }

  /** Takes in the sites that were added since. */
  update(): void {
    const { x, y } = this.#sites;
    for (let site = this.#next.length; site < x.length; site++) {
      const bucket = Math.floor(y[site] / BUCKET) * this.#columns + Math.floor(x[site] / BUCKET);
      this.#next.push(this.#heads[bucket]);
      this.#heads[bucket] = site;
    }
  }

  #ring(x: number, y: number, inner: number, outer: number): Float64Array {
    const sites = this.#sites;
    const left = Math.max(0, Math.floor((x - outer) / BUCKET));
    const right = Math.min(this.#columns - 1, (x + outer) / BUCKET);
    let count = 0;
    for (
      let row = Math.max(0, Math.floor((y - outer) / BUCKET));
      row < this.#rows && row * BUCKET <= y + outer;
      row++
    ) {
      for (let column = left; column <= right; column++) {
        for (let site = this.#heads[row * this.#columns + column]; site >= 0; site = this.#next[site]) {
          const square = (sites.x[site] - x) ** 2 + (sites.y[site] - y) ** 2;
          if (square < inner * inner || square >= outer * outer) continue;
          if (count === this.#keys.length)
            this.#keys = Float64Array.from({ length: 2 * count }, (_, at) => this.#keys[at]);
          this.#keys[count++] = Math.floor(square * DISTANCE_STEPS) * MOST_SITES + site;
        }
      }
    }
    return this.#keys.subarray(0, count).sort();
  }

  #isApart(site: number, gap: number): boolean {
    const { x, y } = this.#sites;
    const { chosen } = this;
    // The latest lie at about the same distance, so they are the likeliest to be near.
    for (let at = chosen.length - 1; at >= 0; at--) {
      const dx = x[chosen[at]] - x[site];
      const dy = y[chosen[at]] - y[site];
      if (dx * dx + dy * dy < gap * gap) return false;
    }
    return true;
  }

  choose(x: number, y: number, { size, reach, leastGap, gapShare }: StencilRule): number[] {
    const { chosen } = this;
    chosen.length = 0;
    for (
      let inner = 0, outer = Math.min(reach, 5 * leastGap);
      inner < reach;
      inner = outer, outer = Math.min(reach, 1.6 * outer)
    ) {
      const keys = this.#ring(x, y, inner, outer);
      for (let at = 0; at < keys.length; at++) {
        const steps = Math.floor(keys[at] / MOST_SITES);
        const site = keys[at] - steps * MOST_SITES;
        if (
          this.#isApart(site, Math.max(leastGap, gapShare * Math.sqrt(steps / DISTANCE_STEPS))) &&
          chosen.push(site) === size
        )
          return chosen;
      }
    }
    return chosen;
  }
}
