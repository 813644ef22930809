// One level of the quasi-interpolant of Zeng and Zhu (2021):
//   δ(v) = Σ (cᵢ + hᵢ(v)) φᵢ(v) / Σ φᵢ(v),   φᵢ = (1 − r)⁴(4r + 1) / √(aᵢ + r²),   r = |v − vᵢ| / ρᵢ
// hᵢ is the height over a local quadric. Where aᵢ is 0, φᵢ is infinite at vᵢ, and so δ(vᵢ) = cᵢ.

import { type PointTree, TreeSearch } from '../../math/point-tree.js';
import type { ImplicitField } from '../implicit/brick-nodes.js';

/** With d = v − vᵢ, hᵢ = n·d − dᵀQd. Q is kept as its xx, yy, zz, xy, xz and yz. */
export const CENTRE = { normal: 0, quadric: 3, support: 9, shape: 10, offset: 11, length: 12 } as const;

export interface Level {
  /** Once the supports are known, a tree of those balls. */
  tree: PointTree;
  centres: Float64Array;
}

/** Where the weights sum to less, a level fades out. Cut off at the supports' rim, it would leave a step in a hole. */
const FULL_WEIGHT = 0.1;
const LEAST_WEIGHT = 1e-3;

/** hᵢ, of an offset from the centre whose record starts at `at`. */
export function heightOver(centres: Float64Array, at: number, x: number, y: number, z: number): number {
  const q = at + CENTRE.quadric;
  const squares = centres[q] * x * x + centres[q + 1] * y * y + centres[q + 2] * z * z;
  const products = centres[q + 3] * x * y + centres[q + 4] * x * z + centres[q + 5] * y * z;
  return centres[at] * x + centres[at + 1] * y + centres[at + 2] * z - squares - 2 * products;
}

/** The paper's δ: what one level adds to the field. */
export function levelField({ tree, centres }: Level, isSingle: boolean): ImplicitField {
  const search = new TreeSearch(tree);
  const { places } = tree;
  return (x, y, z) => {
    let [sum, total] = [0, 0];
    for (let rank = 0, count = search.around(x, y, z); rank < count; rank++) {
      const point = search.found[rank];
      const at = point * CENTRE.length;
      const support2 = centres[at + CENTRE.support] * centres[at + CENTRE.support];
      if (search.squares[rank] >= support2) continue;
      const r2 = search.squares[rank] / support2;
      const value =
        centres[at + CENTRE.offset] +
        heightOver(centres, at, x - places[3 * point], y - places[3 * point + 1], z - places[3 * point + 2]);
      if (r2 + centres[at + CENTRE.shape] === 0) return value;
      const rest = 1 - Math.sqrt(r2);
      const weight = (rest * rest * rest * rest * (5 - 4 * rest)) / Math.sqrt(centres[at + CENTRE.shape] + r2);
      sum += weight * value;
      total += weight;
    }
    if (isSingle) return total > LEAST_WEIGHT ? sum / total : Number.NaN;
    return sum / Math.max(total, FULL_WEIGHT);
  };
}

/** g, the sum of the levels. One level alone is undefined beyond its supports. */
export function sumOfLevels(levels: Level[], isSingle: boolean): ImplicitField {
  const fields = levels.map((level) => levelField(level, isSingle));
  return (x, y, z) => {
    let sum = 0;
    for (const field of fields) sum += field(x, y, z);
    return sum;
  };
}
