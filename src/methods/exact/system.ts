// The regularised Hermite system (A + ηI) λ = y of Liu, Wang, Brunnett and Wang (2016), for φ = (1 − t)⁴(4t + 1):
//   f(x) = Σⱼ aⱼ φ(x − pⱼ) − bⱼ·∇φ(x − pⱼ),   f(pᵢ) = 0,   ∇f(pᵢ) = nᵢ
// λ holds a and then b for each point. A is never stored: its blocks follow from each point's list of neighbours.

import { type Range, sharedFloats } from '../../core/shared.js';
import { type PointTree, TreeSearch } from '../../math/point-tree.js';
import type { ImplicitField } from '../implicit/brick-nodes.js';

export interface Hermite {
  tree: PointTree;
  support: number;
}

export interface HermiteSystem extends Hermite {
  eta: number;
  /** Point i's neighbours, itself among them, are from `starts[i]` up to `starts[i + 1]`. */
  starts: Uint32Array;
  neighbours: Uint32Array;
}

/** Below this Σ(1 − t)³ the sign is one far point's guess. */
const LEAST_WEIGHT = 1e-3;

export function listNeighbours({ tree, support, starts, neighbours, first, end }: HermiteSystem & Range): void {
  const search = new TreeSearch(tree);
  for (let point = first; point < end; point++) {
    const count = search.withinOf(point, support);
    for (let at = 0; at < count; at++) neighbours[starts[point] + at] = search.found[at];
  }
}

export function multiplyHermite(task: HermiteSystem & Range & { vector: Float64Array; into: Float64Array }): void {
  const { tree, support, eta, starts, neighbours, vector, into } = task;
  const { places } = tree;
  const steepness = 20 / support ** 2;
  for (let point = task.first; point < task.end; point++) {
    let value = eta * vector[4 * point];
    let slopeX = eta * vector[4 * point + 1];
    let slopeY = eta * vector[4 * point + 2];
    let slopeZ = eta * vector[4 * point + 3];
    for (let at = starts[point]; at < starts[point + 1]; at++) {
      const other = neighbours[at];
      const x = places[3 * point] - places[3 * other];
      const y = places[3 * point + 1] - places[3 * other + 1];
      const z = places[3 * point + 2] - places[3 * other + 2];
      const distance = Math.sqrt(x * x + y * y + z * z);
      const rest = 1 - distance / support;
      const a = vector[4 * other];
      const along = vector[4 * other + 1] * x + vector[4 * other + 2] * y + vector[4 * other + 3] * z;
      // ∇φ = −fade·d, and its derivative is −fade·I + bend·ddᵀ.
      const fade = steepness * rest * rest * rest;
      const bend = distance > 0 ? (3 * steepness * rest * rest) / (support * distance) : 0;
      const radial = -a * fade - bend * along;
      value += a * rest * rest * rest * rest * (5 - 4 * rest) + fade * along;
      slopeX += fade * vector[4 * other + 1] + radial * x;
      slopeY += fade * vector[4 * other + 2] + radial * y;
      slopeZ += fade * vector[4 * other + 3] + radial * z;
    }
    into[4 * point] = value;
    into[4 * point + 1] = slopeX;
    into[4 * point + 2] = slopeY;
    into[4 * point + 3] = slopeZ;
  }
}

/** The right-hand side y: for each point a value of 0, and then its normal. */
export function wantedValues(normals: Float32Array): Float64Array {
  return new Float64Array((4 * normals.length) / 3).map((_, at) => (at % 4 === 0 ? 0 : normals[at - (at >> 2) - 1]));
}

/** Solves with A cut down to its diagonal. Of y, that gives the closed form. */
export function solveDiagonal(
  { support, eta }: HermiteSystem,
  values: Float64Array,
  into: Float64Array = sharedFloats(values.length),
): Float64Array {
  for (let at = 0; at < values.length; at++) into[at] = values[at] / (eta + (at % 4 === 0 ? 1 : 20 / support ** 2));
  return into;
}

/** f over the sum of its weights, which is nearly linear across the surface. */
export function hermiteField({ tree, support, coefficients }: Hermite & { coefficients: Float64Array }): ImplicitField {
  const search = new TreeSearch(tree);
  const { places } = tree;
  return (x, y, z) => {
    let [value, weight] = [0, 0];
    for (let at = 0, count = search.within(x, y, z, support); at < count; at++) {
      const point = search.found[at];
      const rest = 1 - Math.sqrt(search.squares[at]) / support;
      const along =
        coefficients[4 * point + 1] * (x - places[3 * point]) +
        coefficients[4 * point + 2] * (y - places[3 * point + 1]) +
        coefficients[4 * point + 3] * (z - places[3 * point + 2]);
      const fade = rest * rest * rest;
      value += fade * (coefficients[4 * point] * rest * (5 - 4 * rest) + (20 * along) / (support * support));
      weight += fade;
    }
    return weight > LEAST_WEIGHT ? value / weight : Number.NaN;
  };
}
