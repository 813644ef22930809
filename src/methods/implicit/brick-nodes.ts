// A field's values at the nodes of one brick and a ring round it, each evaluated when it is first asked for.

import { AXES, type Bounds, type Vector } from '../../core/bounds.js';
import { BRICK, worldPlace } from '../../core/lattice.js';
import type { CloudBasis } from './cloud.js';

/** Negative inside, and NaN where it is undefined. It takes places in the cloud's basis. */
export type ImplicitField = (x: number, y: number, z: number) => number;

const SIDE = BRICK + 3;
/** From one node to the next, along each axis. A cube has the number of its least corner. */
export const STRIDES = [1, SIDE, SIDE * SIDE];
/** From a cube to each of its corners. */
export const CORNERS = Array.from({ length: 8 }, (_, corner) =>
  AXES.reduce((sum: number, axis) => sum + ((corner >> axis) & 1) * STRIDES[axis], 0),
);
export const NODES = SIDE ** 3;
export const UNDEFINED = -1;

/** Of a node from −1 to BRICK + 1 on each axis. */
export function nodeAt(x: number, y: number, z: number): number {
  return x + 1 + SIDE * (y + 1 + SIDE * (z + 1));
}

export function placeOfNode(node: number): Vector {
  return [(node % SIDE) - 1, (Math.floor(node / SIDE) % SIDE) - 1, Math.floor(node / SIDE / SIDE) - 1];
}

export class BrickNodes {
  evaluations = 0;
  brick: Vector = [0, 0, 0];
  readonly voxel: number;
  readonly #field: ImplicitField;
  readonly #basis: CloudBasis;
  readonly #domain: Bounds;
  readonly #values = new Float64Array(NODES);
  /** Of the nodes along each axis, in the cloud's basis. NaN outside the domain. */
  #coordinates: Float64Array[] = [];

  constructor(field: ImplicitField, basis: CloudBasis, voxel: number, domain: Bounds) {
    [this.#field, this.#basis, this.voxel, this.#domain] = [field, basis, voxel, domain];
  }

  moveTo(brick: Vector): void {
    const [{ middle, scale }, { min, max }] = [this.#basis, this.#domain];
    this.brick = brick;
    this.#values.fill(Infinity);
    this.#coordinates = AXES.map((axis) =>
      new Float64Array(SIDE).map((_, at) => {
        const world = worldPlace(brick[axis] * BRICK + at - 1, this.voxel);
        return world < min[axis] || world > max[axis] ? Number.NaN : (world - middle[axis]) / scale;
      }),
    );
  }

  valueAt(node: number): number {
    if (this.#values[node] !== Infinity) return this.#values[node];
    const x = this.#coordinates[0][node % SIDE];
    const y = this.#coordinates[1][Math.floor(node / SIDE) % SIDE];
    const z = this.#coordinates[2][Math.floor(node / SIDE / SIDE)];
    const isOutside = Number.isNaN(x + y + z);
    if (!isOutside) this.evaluations++;
    this.#values[node] = isOutside ? Number.NaN : this.#field(x, y, z);
    return this.#values[node];
  }

  /** A bit for each corner that is inside, or UNDEFINED. */
  signsOf(cube: number): number {
    let signs = 0;
    for (let corner = 0; corner < 8; corner++) {
      const value = this.valueAt(cube + CORNERS[corner]);
      if (Number.isNaN(value)) return UNDEFINED;
      if (value < 0) signs |= 1 << corner;
    }
    return signs;
  }
}
