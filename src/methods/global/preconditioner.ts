// Approximate cardinal functions (Faul, Goodsell and Powell 2005). The constraints are shuffled, and each gets the function
// that is 1 at it and 0 at the nearest of those before it. Early ones thus span the whole model, and late ones the detail.

import { type Range, sharedFloats, sharedRows, sharedWords } from '../../core/shared.js';
import { solveByCholesky } from '../../math/dense.js';
import { buildTree, TreeSearch } from '../../math/point-tree.js';
import { vectorAt } from '../../math/vectors.js';

/** In each function, its own constraint first. */
const TERMS = 48;

export interface Cardinals {
  places: Float64Array;
  shuffled: Uint32Array;
  members: Uint32Array;
  /** Scaled so that the preconditioner is the sum of the rows' outer products. */
  weights: Float64Array;
}

export function emptyCardinals(places: Float64Array): Cardinals {
  const count = places.length / 3;
  const shuffled = sharedWords(count);
  for (let next = 0, state = 1; next < count; next++) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const other = Math.floor((state / 2 ** 32) * (next + 1));
    shuffled[next] = shuffled[other];
    shuffled[other] = next;
  }
  return { places, shuffled, members: sharedWords(TERMS * count), weights: sharedFloats(TERMS * count) };
}

/** Measured from the own constraint, −|x − y| becomes the positive definite |x| + |y| − |x − y|. */
function weighNeighbours(
  { found, squares }: TreeSearch,
  places: Float64Array,
  count: number,
  matrix: Float64Array,
): Float64Array {
  for (let row = 0; row < count; row++) {
    const [x, y, z] = vectorAt(places, found[row]);
    for (let column = 0; column <= row; column++) {
      const at = 3 * found[column];
      const apart = Math.sqrt((places[at] - x) ** 2 + (places[at + 1] - y) ** 2 + (places[at + 2] - z) ** 2);
      matrix[row * count + column] = Math.sqrt(squares[row]) + Math.sqrt(squares[column]) - apart;
    }
  }
  const weights = new Float64Array(count).fill(-1);
  solveByCholesky(matrix, weights, count);
  return weights;
}

/** Fills in those at a range of ranks in the shuffled order. */
export function fitCardinals({ places, shuffled, members, weights, first, end }: Cardinals & Range): void {
  const matrix = new Float64Array(TERMS * TERMS);
  for (let rank = Math.max(1, first); rank < end; ) {
    // A tree of all up to the next power of two is at least half made of earlier ones.
    const limit = Math.min(shuffled.length, 2 ** (32 - Math.clz32(rank)));
    const { tree, order } = buildTree(sharedRows(places, 3, shuffled.subarray(0, limit)));
    const search = new TreeSearch(tree);
    const isEarlier = (point: number): boolean => order[point] < rank;
    for (; rank < Math.min(end, limit); rank++) {
      const count = search.nearest(...vectorAt(places, shuffled[rank]), TERMS - 1, isEarlier);
      const others = weighNeighbours(search, tree.places, count, matrix);
      const own = -others.reduce((sum, weight) => sum + weight);
      members[TERMS * rank] = shuffled[rank];
      weights[TERMS * rank] = Math.sqrt(own);
      for (let term = 0; term < count; term++) {
        members[TERMS * rank + 1 + term] = shuffled[order[search.found[term]]];
        weights[TERMS * rank + 1 + term] = others[term] / Math.sqrt(own);
      }
    }
  }
}

/** The result sums to zero. */
export function applyCardinals(
  { members, weights }: Cardinals,
  residual: Float64Array,
  into: Float64Array,
): Float64Array {
  into.fill(0);
  for (let start = 0; start < members.length; start += TERMS) {
    let share = 0;
    for (let at = start; at < start + TERMS; at++) share += weights[at] * residual[members[at]];
    for (let at = start; at < start + TERMS; at++) into[members[at]] += share * weights[at];
  }
  return into;
}
