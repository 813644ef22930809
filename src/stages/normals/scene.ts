// The whole scan as discs, for casting rays. Lengths are in base voxels.

import type { Vector } from '../../core/bounds.js';
import { scaleOf } from '../../core/lattice.js';
import { sharedRows } from '../../core/shared.js';
import { boxesOf, buildTree, LEAF_POINTS } from '../../math/point-tree.js';
import { unit, vectorAt } from '../../math/vectors.js';
import type { Joined } from './group-graph.js';
import type { Patch } from './station.js';
import { SURFEL_CUBE, type SurfelBrick, surfelAt } from './surfels.js';

/** Of more surfels only some are kept, and made larger. */
const MOST_DISCS = 100_000;
/** In cubes: the radius that leaves no hole between the surfels of a slanting plane. */
const FULL_RADIUS = 0.75;
/** A ray that meets a disc at a lesser cosine runs along the surface, and not through it. */
const GRAZING = 0.25;
/** In its own voxels: nearer discs are the same surface as the ray's own. The other face of the thinnest wall is just beyond. */
const NEAREST_HIT = 1;

interface Ray {
  from: Vector;
  way: Vector;
  /** A line of sight must not leak, so it ends at any disc, even one that it grazes or that has few centres. */
  isSight: boolean;
}

export interface Hit {
  disc: number;
  distance: number;
  /** Whether the ray met the side that its normal is on. */
  isFront: boolean;
}

export class Scene {
  readonly places: Float64Array;
  /** Turned so that those of one component agree. */
  readonly normals: Float32Array;
  readonly components: Uint32Array;
  readonly groups: Uint32Array;
  /** Those that it stands for. They are negative if its normal is turned against its group's. */
  readonly centres: Float32Array;
  /** From 0 to 1: how much of a whole disc's surface it stands for. */
  readonly shares: Float32Array;
  /** Points in a square voxel, or about that. */
  readonly densities: Float32Array;
  /** Each disc's own voxel in base voxels. The radius counts in that voxel. */
  readonly #scales: Float32Array;
  readonly #radius: number;
  readonly #stride: number;
  readonly #boxes: Float64Array;
  readonly #waiting = new Int32Array(3 * Math.ceil(Math.log2(MOST_DISCS)));

  constructor(bricks: SurfelBrick[], { roots, turned }: Joined) {
    const total = bricks.reduce((sum, { count }) => sum + count, 0);
    const stride = Math.max(1, Math.ceil(total / MOST_DISCS));
    const count = Math.ceil(total / stride);
    const places = new Float64Array(3 * count);
    const [normals, shares, densities, scales, counts] = [3, 1, 1, 1, 1].map(
      (width) => new Float32Array(width * count),
    );
    const groups = new Uint32Array(count);
    let [disc, index] = [0, 0];
    for (const brick of bricks) {
      for (; index < brick.count; index += stride, disc++) {
        const { group, level, place, normal, centres, density } = surfelAt(brick, index);
        places.set(place, 3 * disc);
        for (let axis = 0; axis < 3; axis++) normals[3 * disc + axis] = turned[group] ? -normal[axis] : normal[axis];
        groups[disc] = group;
        counts[disc] = stride * (turned[group] ? -centres : centres);
        shares[disc] = Math.min(1, (2 * centres) / SURFEL_CUBE ** 2);
        scales[disc] = scaleOf(level);
        densities[disc] = density / scales[disc] ** 2;
      }
      index -= brick.count;
    }
    const { tree, order } = buildTree(places);
    this.places = tree.places;
    this.normals = sharedRows(normals, 3, order);
    this.groups = order.map((disc) => groups[disc]);
    this.components = this.groups.map((group) => roots[group]);
    [this.shares, this.densities, this.#scales, this.centres] = [shares, densities, scales, counts].map((values) =>
      sharedRows(values, 1, order),
    );
    this.#stride = stride;
    this.#radius = FULL_RADIUS * SURFEL_CUBE * (stride > 1 ? 1.4 * Math.sqrt(stride) : 1);
    this.#boxes = boxesOf(this.places, (disc) => this.#radius * this.#scales[disc]);
  }

  get size(): number {
    return this.groups.length;
  }

  /** So many discs, at even steps through them. A finer level has more discs to an area, so each of those counts for less. */
  spread(count: number): number[] {
    const step = this.#scales.reduce((sum, scale) => sum + scale, 0) / count;
    let passed = step / 2;
    return [...this.#scales.keys()].filter((disc) => {
      passed += this.#scales[disc];
      const isDue = passed >= step;
      passed %= step;
      return isDue;
    });
  }

  patchAt(disc: number): Patch {
    return {
      place: vectorAt(this.places, disc),
      normal: unit(vectorAt(this.normals, disc)),
      // Where each point has a voxel to itself, the empty voxels tell.
      density: this.densities[disc] * Math.min(1, Math.abs(this.centres[disc]) / this.#stride / SURFEL_CUBE ** 2),
    };
  }

  #meetsBox(node: number, from: Vector, perStep: Vector, farthest: number): boolean {
    let enter = 0;
    let leave = farthest;
    for (let axis = 0; axis < 3; axis++) {
      const low = (this.#boxes[6 * node + axis] - from[axis]) * perStep[axis];
      const high = (this.#boxes[6 * node + 3 + axis] - from[axis]) * perStep[axis];
      enter = Math.max(enter, Math.min(low, high));
      leave = Math.min(leave, Math.max(low, high));
    }
    return enter <= leave;
  }

  #meetDisc(disc: number, { from, way, isSight }: Ray, nearest: Hit): void {
    const { normals, places } = this;
    const at = 3 * disc;
    const cosine = normals[at] * way[0] + normals[at + 1] * way[1] + normals[at + 2] * way[2];
    const x = places[at] - from[0];
    const y = places[at + 1] - from[1];
    const z = places[at + 2] - from[2];
    const distance = (x * normals[at] + y * normals[at + 1] + z * normals[at + 2]) / cosine;
    const least = Math.abs(cosine) >= GRAZING ? NEAREST_HIT : isSight ? this.#radius : Infinity;
    if (!(distance >= least * this.#scales[disc] && distance < nearest.distance)) return;
    const aside2 = (x - distance * way[0]) ** 2 + (y - distance * way[1]) ** 2 + (z - distance * way[2]) ** 2;
    if (aside2 < (this.#radius * this.#scales[disc]) ** 2 * (isSight ? 1 : Math.max(0.4, this.shares[disc])))
      Object.assign(nearest, { disc, distance, isFront: cosine < 0 });
  }

  #trace(ray: Ray, distance: number): Hit | undefined {
    const { from, way, isSight } = ray;
    const nearest = { disc: -1, distance, isFront: false };
    const perStep: Vector = [1 / (way[0] || 1e-12), 1 / (way[1] || 1e-12), 1 / (way[2] || 1e-12)];
    // Rows of a node of the tree, its first disc and the end of its discs.
    const waiting = this.#waiting;
    waiting.set([1, 0, this.size]);
    for (let top = 0; top >= 0 && !(isSight && nearest.disc >= 0); top -= 3) {
      const node = waiting[top];
      const first = waiting[top + 1];
      const end = waiting[top + 2];
      if (!this.#meetsBox(node, from, perStep, nearest.distance)) continue;
      if (end - first <= LEAF_POINTS) {
        for (let disc = first; disc < end; disc++) this.#meetDisc(disc, ray, nearest);
        continue;
      }
      waiting[top] = 2 * node + 1;
      waiting[top + 1] = waiting[top + 5] = (first + end) >> 1;
      waiting[top + 3] = 2 * node;
      waiting[top + 4] = first;
      top += 6;
    }
    return nearest.disc < 0 ? undefined : nearest;
  }

  /** `way` is a unit vector. */
  cast(from: Vector, way: Vector): Hit | undefined {
    return this.#trace({ from, way, isSight: false }, Infinity);
  }

  isBlocked(from: Vector, way: Vector, distance: number): boolean {
    return this.#trace({ from, way, isSight: true }, distance) !== undefined;
  }
}
