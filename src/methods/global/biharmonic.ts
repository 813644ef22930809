// f(x) = p(x) − Σ wⱼ |x − xⱼ|, with p linear and the weights orthogonal to every linear function.

import type { Range } from '../../core/shared.js';
import type { TaskContext } from '../../engine/task.js';
import type { Kernel } from '../../kernel/kernel.js';
import { addScaled, inner, solveByCholesky } from '../../math/dense.js';
import type { ImplicitField } from '../implicit/brick-nodes.js';
import { Multipole, type Sources } from './multipole.js';
import { applyCardinals, type Cardinals } from './preconditioner.js';

export interface Biharmonic extends Sources {
  /** Its slopes along x, y and z, and its constant. */
  linear: number[];
}

export function biharmonicField(model: Biharmonic, kernel: Kernel): ImplicitField {
  const multipole = new Multipole(kernel, model);
  const [alongX, alongY, alongZ, constant] = model.linear;
  return (x, y, z) => constant + alongX * x + alongY * y + alongZ * z - multipole.sumAt(x, y, z);
}

/** The sum alone, at a range of its own sources. */
export function multiplyBiharmonic(task: Sources & Range & { into: Float64Array }, { kernel }: TaskContext): void {
  const multipole = new Multipole(kernel, task);
  const { places, into } = task;
  for (let at = task.first; at < task.end; at++)
    into[at] = -multipole.sumAt(places[3 * at], places[3 * at + 1], places[3 * at + 2]);
}

/** Keeps the iteration among weights that are orthogonal to linear functions, and finds p in what it leaves over. */
export class LinearPart {
  readonly #cardinals: Cardinals;
  readonly #coordinates: Float64Array[];
  readonly #preconditioned: Float64Array[];
  readonly #products: Float64Array;

  constructor(cardinals: Cardinals) {
    const { places, shuffled } = cardinals;
    this.#cardinals = cardinals;
    this.#coordinates = [0, 1, 2].map((axis) => Float64Array.from(shuffled, (_, point) => places[3 * point + axis]));
    this.#preconditioned = this.#coordinates.map((values) =>
      applyCardinals(cardinals, values, new Float64Array(values.length)),
    );
    this.#products = new Float64Array(this.#coordinates.flatMap((a) => this.#preconditioned.map((b) => inner(a, b))));
  }

  #slopesOf(residual: Float64Array): Float64Array {
    const slopes = new Float64Array(this.#preconditioned.map((values) => inner(values, residual)));
    solveByCholesky(this.#products.slice(), slopes, 3);
    return slopes;
  }

  /** p, and what is left of the residual without it. */
  fit(residual: Float64Array): { linear: number[]; rest: Float64Array } {
    const [slopes, rest] = [this.#slopesOf(residual), residual.slice()];
    for (const [axis, values] of this.#coordinates.entries()) addScaled(rest, -slopes[axis], values);
    const constant = rest.reduce((sum, value) => sum + value) / rest.length;
    return { linear: [...slopes, constant], rest: rest.map((value) => value - constant) };
  }

  precondition(residual: Float64Array, into: Float64Array): void {
    applyCardinals(this.#cardinals, this.fit(residual).rest, into);
  }
}
