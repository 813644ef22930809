// The whole scan as discs, for casting rays. Lengths are in base voxels.

import type { Vector } from '../../core/bounds.js';
import { scaleOf } from '../../core/lattice.js';
import { sharedRows } from '../../core/shared.js';
import { boxesOf, buildTree, LEAF_POINTS } from '../../math/point-tree.js';
import { dot, vectorAt } from '../../math/vectors.js';
import type { Joined } from './group-graph.js';
import { SURFEL_CUBE, type SurfelBrick, surfelAt } from './surfels.js';

/** Of more surfels only some are kept, and made larger. */
const MOST_DISCS = 100_000;
/** In cubes: the radius that leaves no hole between the surfels of a slanting plane. */
const FULL_RADIUS = 0.75;
/** A ray that meets a disc at a lesser cosine runs along the surface, and not through it. */
const GRAZING = 0.25;
/** In its own voxels: nearer discs are the same surface as the ray's own. */
const NEAREST_HIT = 1.5;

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
  /** From 0 to 1: how much of a whole disc's surface it stands for. */
  readonly shares: Float32Array;
  /** Points in a square voxel, or about that. */
  readonly densities: Float32Array;
  /** Each disc's own voxel in base voxels. The radius counts in that voxel. */
  readonly #scales: Float32Array;
  readonly #radius: number;
  readonly #boxes: Float64Array;

  constructor(bricks: SurfelBrick[], { roots, turned }: Joined) {
    const total = bricks.reduce((sum, { count }) => sum + count, 0);
    const stride = Math.max(1, Math.ceil(total / MOST_DISCS));
    const count = Math.ceil(total / stride);
    const places = new Float64Array(3 * count);
    const [normals, shares, densities, scales] = [3, 1, 1, 1].map((width) => new Float32Array(width * count));
    const components = new Uint32Array(count);
    let [disc, index] = [0, 0];
    for (const brick of bricks) {
      for (; index < brick.count; index += stride, disc++) {
        const { group, level, place, normal, centres, density } = surfelAt(brick, index);
        places.set(place, 3 * disc);
        for (let axis = 0; axis < 3; axis++) normals[3 * disc + axis] = turned[group] ? -normal[axis] : normal[axis];
        components[disc] = roots[group];
        shares[disc] = Math.min(1, (2 * centres) / SURFEL_CUBE ** 2);
        scales[disc] = scaleOf(level);
        densities[disc] = density / scales[disc] ** 2;
      }
      index -= brick.count;
    }
    const { tree, order } = buildTree(places);
    this.places = tree.places;
    this.normals = sharedRows(normals, 3, order);
    this.components = order.map((disc) => components[disc]);
    [this.shares, this.densities, this.#scales] = [shares, densities, scales].map((values) =>
      sharedRows(values, 1, order),
    );
    this.#radius = FULL_RADIUS * SURFEL_CUBE * (stride > 1 ? 1.4 * Math.sqrt(stride) : 1);
    this.#boxes = boxesOf(this.places, (disc) => this.#radius * this.#scales[disc]);
  }

  #meetsBox(node: number, from: Vector, way: Vector, farthest: number): boolean {
    let [enter, leave] = [0, farthest];
    for (let axis = 0; axis < 3; axis++) {
      const low = (this.#boxes[6 * node + axis] - from[axis]) / (way[axis] || 1e-12);
      const high = (this.#boxes[6 * node + 3 + axis] - from[axis]) / (way[axis] || 1e-12);
      enter = Math.max(enter, Math.min(low, high));
      leave = Math.min(leave, Math.max(low, high));
    }
    return enter <= leave;
  }

  #meetDisc(disc: number, from: Vector, way: Vector, nearest: Hit): void {
    const [normal, place] = [vectorAt(this.normals, disc), vectorAt(this.places, disc)];
    const cosine = dot(normal, way);
    if (Math.abs(cosine) < GRAZING) return;
    const offset: Vector = [place[0] - from[0], place[1] - from[1], place[2] - from[2]];
    const distance = dot(offset, normal) / cosine;
    if (distance < NEAREST_HIT * this.#scales[disc] || distance >= nearest.distance) return;
    const aside2 = dot(offset, offset) - 2 * distance * dot(offset, way) + distance * distance;
    if (aside2 < (this.#radius * this.#scales[disc]) ** 2 * Math.max(0.4, this.shares[disc]))
      Object.assign(nearest, { disc, distance, isFront: cosine < 0 });
  }

  /** `way` is a unit vector. */
  cast(from: Vector, way: Vector): Hit | undefined {
    const nearest = { disc: -1, distance: Infinity, isFront: false };
    const visit = (node: number, first: number, end: number): void => {
      if (!this.#meetsBox(node, from, way, nearest.distance)) return;
      if (end - first > LEAF_POINTS) {
        visit(2 * node, first, (first + end) >> 1);
        visit(2 * node + 1, (first + end) >> 1, end);
      } else for (let disc = first; disc < end; disc++) this.#meetDisc(disc, from, way, nearest);
    };
    visit(1, 0, this.components.length);
    return nearest.disc < 0 ? undefined : nearest;
  }
}
