// Centre selection by a spherical cover (Liu, Wang, Brunnett and Wang 2015, section 4.3). Each brick is
// covered by itself, and draws come from a hash of position, so tiling cannot change the choice.

import type { Bounds } from '../core/bounds.js';
import { BRICK, holdsPlace, type Margin, worldBox } from '../core/lattice.js';
import { PlaceGrid } from '../core/place-grid.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Centre, type CentreTask, readCentres } from './centres.js';

export interface CoverTask extends CentreTask {
  /** Both in voxels. */
  support: number;
  tolerance: number;
}

const TOLERANCE_IN_DIAGONALS = 5e-4;
const COVERAGE = 1.5;
const CANDIDATES = 15;
const NEIGHBOURS = 15;
const BISECTIONS = 5;
/** In base supports. The field's supports can follow the spacing of centres whose spheres are no larger. */
const WIDEST_SPHERE = 3;

/** In voxels: the paper's share of the diagonal, or on a large scan, half a voxel. */
export function coverTolerance({ min, max }: Bounds, voxel: number): number {
  return Math.min(0.5, (TOLERANCE_IN_DIAGONALS * Math.hypot(...max.map((high, axis) => high - min[axis]))) / voxel);
}

export function coverMargin(support: number): Margin {
  const reach = Math.ceil(2 * WIDEST_SPHERE * support) + 1;
  return { plan: reach, height: reach };
}

function wendland(t: number): number {
  return t < 1 ? (1 - t) ** 4 * (4 * t + 1) : 0;
}

function hashOf({ x, y, z }: Centre): number {
  return (
    [x, y, z, 0].reduce((hash, value) => Math.imul(hash ^ (hash >>> 15) ^ Math.round(value * 1024), 0x2c1b3c6d), 1) >>>
    8
  );
}

class Cover {
  readonly #centres: Centre[];
  readonly #grid: PlaceGrid;
  readonly #task: CoverTask;
  readonly #sparseness: Float64Array;

  constructor(centres: Centre[], task: CoverTask) {
    this.#centres = centres;
    this.#task = task;
    this.#grid = new PlaceGrid(
      centres.flatMap(({ x, y, z }) => [x, y, z]),
      2 * task.support,
    );
    this.#sparseness = new Float64Array(centres.length);
  }

  #near(index: number, radius: number): { index: number; distance: number }[] {
    const { x, y, z } = this.#centres[index];
    const found: { index: number; distance: number }[] = [];
    this.#grid.forEachNear(x, y, z, radius, (other, distance2) =>
      found.push({ index: other, distance: Math.sqrt(distance2) }),
    );
    return found;
  }

  /** The mean squared distance to its nearest neighbours. */
  #sparsenessOf(index: number): number {
    if (this.#sparseness[index] === 0) {
      const { support } = this.#task;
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
    const { x, y, z } = this.#centres[index];
    let [radius, tooWide] = [0, WIDEST_SPHERE * this.#task.support];
    const inside = this.#near(index, tooWide);
    for (let step = 0; step < BISECTIONS; step++) {
      const trial = (radius + tooWide) / 2;
      let excess = 0;
      for (const { index: other, distance } of inside) {
        if (distance >= trial) continue;
        const centre = this.#centres[other];
        const height =
          centre.normal[0] * (x - centre.x) + centre.normal[1] * (y - centre.y) + centre.normal[2] * (z - centre.z);
        excess += this.#sparsenessOf(other) * wendland(distance / trial) * (height ** 2 - this.#task.tolerance ** 2);
      }
      if (excess <= 0) radius = trial;
      else tooWide = trial;
    }
    return { radius, inside };
  }

  select(members: number[]): Centre[] {
    const coverage = new Map(members.map((index) => [index, 0]));
    const coverageOf = (index: number): number => coverage.get(index) as number;
    const queue = members.toSorted((a, b) => hashOf(this.#centres[a]) - hashOf(this.#centres[b]));
    const chosen: Centre[] = [];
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
      chosen.push(this.#centres[barest]);
      queue.push(...drawn);
    }
    return chosen;
  }
}

export async function coverTile(kernel: Kernel, task: CoverTask): Promise<Centre[]> {
  const centres = await readCentres(kernel, task, worldBox(task.tile, task.voxel, coverMargin(task.support)));
  const bricks = new Map<string, number[]>();
  for (const [index, { x, y, z }] of centres.entries()) {
    if (!holdsPlace(task.tile, x, y, z)) continue;
    const key = [x, y, z].map((value) => Math.floor(value / BRICK)).join();
    if (!bricks.get(key)?.push(index)) bricks.set(key, [index]);
  }
  const cover = new Cover(centres, task);
  return [...bricks.values()].flatMap((members) => cover.select(members));
}
