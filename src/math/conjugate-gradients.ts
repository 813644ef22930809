import { sharedFloats } from '../core/shared.js';
import { addScaled, inner } from './dense.js';

export interface LinearSystem {
  /** Both arrays are shared between threads. */
  multiply(vector: Float64Array, into: Float64Array): Promise<void> | void;
  precondition(residual: Float64Array, into: Float64Array): void;
  /** How far the residual is from solved: 1 or less will do. */
  excess(residual: Float64Array): number;
}

export interface Solution {
  values: Float64Array;
  residual: Float64Array;
  iterations: number;
  isSolved: boolean;
}

/** For a symmetric, positive definite system. `onProgress` hears the share of the digits that are found. */
export async function solveByConjugateGradients(
  system: LinearSystem,
  wanted: Float64Array,
  mostIterations: number,
  onProgress?: (fraction: number) => void,
): Promise<Solution> {
  const [values, direction, product] = [0, 1, 2].map(() => sharedFloats(wanted.length));
  const [residual, step] = [wanted.slice(), new Float64Array(wanted.length)];
  const first = system.excess(residual);
  let [iterations, excess, before] = [0, first, Infinity];
  for (; excess > 1 && iterations < mostIterations; iterations++) {
    system.precondition(residual, step);
    const now = inner(residual, step);
    for (let at = 0; at < step.length; at++) direction[at] = step[at] + (now / before) * direction[at];
    await system.multiply(direction, product);
    const length = now / inner(direction, product);
    addScaled(values, length, direction);
    addScaled(residual, -length, product);
    [before, excess] = [now, system.excess(residual)];
    onProgress?.(Math.max(0, Math.min(1, 1 - Math.log(excess) / Math.log(first))) || 0);
  }
  return { values, residual, iterations, isSolved: excess <= 1 };
}
