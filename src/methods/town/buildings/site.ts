// The square of the lattice that a building is modelled in. Its planes and lines are in voxels from the least node. Its solid is
// in the whole steps that files store, since rounding afterwards could make faces cross.

import type { Vector } from '../../../core/bounds.js';
import { PHASE, worldPlace } from '../../../core/lattice.js';
import { STEPS_IN_UNIT } from '../../../mesh/buildings.js';

export class Site {
  /** On the lattice: its least node, and the height that counts as 0. */
  readonly origin: Vector;
  /** Steps count from these, which lie within one of the origin. */
  readonly firstSteps: Vector;
  readonly stepsInVoxel: number;
  readonly #rest: number[];

  constructor(origin: Vector, voxel: number) {
    const exact = origin.map((place) => worldPlace(place, voxel) * STEPS_IN_UNIT);
    this.origin = origin;
    this.firstSteps = exact.map(Math.round) as Vector;
    this.stepsInVoxel = voxel * STEPS_IN_UNIT;
    this.#rest = exact.map((steps, axis) => steps - this.firstSteps[axis]);
  }

  toSteps(place: number, axis: number): number {
    return place * this.stepsInVoxel + this.#rest[axis];
  }

  toVoxels(steps: number, axis: number): number {
    return (steps - this.#rest[axis]) / this.stepsInVoxel;
  }
}

/** A coordinate on the lattice, without the rounding that points get. */
export function onLattice(coordinate: number, voxel: number): number {
  return coordinate / voxel + PHASE;
}
