// Centre selection by a spherical cover (Liu, Wang, Brunnett and Wang 2015, section 4.3). Each brick is
// covered by itself, and draws come from a hash of position, so tiling cannot change the choice.

import type { Values } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import { BRICK, holdsPlace, type Margin, type Tile } from '../../core/lattice.js';
import { addToList } from '../../core/lists.js';
import { PlaceGrid } from '../../core/place-grid.js';
import { vectorAt } from '../../math/vectors.js';
import type { Centres } from '../centres.js';

export interface CoverRule {
  /** Both in voxels. */
  support: number;
  tolerance: number;
}

const COVERAGE = 1.5;
const CANDIDATES = 15;
const NEIGHBOURS = 15;
const BISECTIONS = 5;
/** In base supports. The field's supports can follow the spacing of centres whose spheres are no larger. */
const WIDEST_SPHERE = 3;

export function coverMargin(support: number): Margin {
  const reach = Math.ceil(2 * WIDEST_SPHERE * support) + 1;
  return { plan: reach, height: reach };
}

function wendland(t: number): number {
  return t < 1 ? (1 - t) ** 4 * (4 * t + 1) : 0;
}

function hashOf([x, y, z]: Vector): number {
  return (
    [x, y, z, 0].reduce((hash, value) => Math.imul(hash ^ (hash >>> 15) ^ Math.round(value * 1024), 0x2c1b3c6d), 1) >>>
    8
  );
}

class Cover {
  readonly #places: Values;
  readonly #normals: Values;
  readonly #grid: PlaceGrid;
  readonly #rule: CoverRule;
  readonly #sparseness: Float64Array;

  constructor({ count, columns: { position, normal } }: Centres, rule: CoverRule) {
    [this.#places, this.#normals, this.#rule] = [position, normal, rule];
    this.#grid = new PlaceGrid(position, 2 * rule.support);
    this.#sparseness = new Float64Array(count);
  }

  #near(index: number, radius: number): { index: number; distance: number }[] {
    const found: { index: number; distance: number }[] = [];
    this.#grid.someNear(vectorAt(this.#places, index), radius, (other, distance2) => {
      found.push({ index: other, distance: Math.sqrt(distance2) });
      return false;
    });
    return found;
  }

  /** The mean squared distance to its nearest neighbours. */
  #sparsenessOf(index: number): number {
    if (this.#sparseness[index] === 0) {
      const { support } = this.#rule;
      const close = this.#near(index, support);
      const found = close.length > NEIGHBOURS ? close : this.#near(index, WIDEST_SPHERE * support);
      const nearest = Float64Array.from(found, ({ distance }) => distance ** 2)
        .sort()
        .subarray(1, NEIGHBOURS + 1);
      this.#sparseness[index] = nearest.reduce((sum, each) => sum + each, 1e-9) / Math.max(1, nearest.length);
    }
    return this.#sparseness[index];
  }

  /** The widest sphere in which the neighbours' planes pass the centre within the tolerance, as a root mean square. */
  #sphereAt(index: number): { radius: number; inside: { index: number; distance: number }[] } {
    const [x, y, z] = vectorAt(this.#places, index);
    const [places, normals] = [this.#places, this.#normals];
    let [radius, tooWide] = [0, WIDEST_SPHERE * this.#rule.support];
    const inside = this.#near(index, tooWide);
    for (let step = 0; step < BISECTIONS; step++) {
      const trial = (radius + tooWide) / 2;
      let excess = 0;
      for (const { index: other, distance } of inside) {
        if (distance >= trial) continue;
        const at = 3 * other;
        const height =
          normals[at] * (x - places[at]) +
          normals[at + 1] * (y - places[at + 1]) +
          normals[at + 2] * (z - places[at + 2]);
        excess += this.#sparsenessOf(other) * wendland(distance / trial) * (height ** 2 - this.#rule.tolerance ** 2);
      }
      if (excess <= 0) radius = trial;
      else tooWide = trial;
    }
    return { radius, inside };
  }

  select(members: number[]): number[] {
    const coverage = new Map(members.map((index) => [index, 0]));
    const coverageOf = (index: number): number => coverage.get(index) as number;
    const queue = members.toSorted((a, b) => hashOf(vectorAt(this.#places, a)) - hashOf(vectorAt(this.#places, b)));
    const chosen: number[] = [];
    for (let next = 0; next < queue.length; ) {
      const drawn: number[] = [];
      for (; next < queue.length && drawn.length < CANDIDATES; next++)
        if (coverageOf(queue[next]) < COVERAGE) drawn.push(queue[next]);
      if (drawn.length === 0) break;
      const barest = drawn.reduce((least, index) => (coverageOf(index) < coverageOf(least) ? index : least));
      const { radius, inside } = this.#sphereAt(barest);
      for (const { index, distance } of inside)
        if (coverage.has(index)) coverage.set(index, coverageOf(index) + wendland(distance / radius));
      coverage.set(barest, COVERAGE);
      chosen.push(barest);
      queue.push(...drawn);
    }
    return chosen;
  }
}

/** Returns the rows of the tile's chosen centres. `centres` are those within the margin. */
export function coverTile(centres: Centres, tile: Tile, rule: CoverRule): number[] {
  const bricks = new Map<string, number[]>();
  for (let index = 0; index < centres.count; index++) {
    const [x, y, z] = vectorAt(centres.columns.position, index);
    if (!holdsPlace(tile, x, y, z)) continue;
    const key = [x, y, z].map((value) => Math.floor(value / BRICK)).join();
    addToList(bricks, key, index);
  }
  const cover = new Cover(centres, rule);
  return [...bricks.values()].flatMap((members) => cover.select(members));
}
