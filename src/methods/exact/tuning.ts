// The choice of ρ and η, and the bound on how far the closed form's coefficients lie from the exact ones.

import type { Range } from '../../core/shared.js';
import { TreeSearch } from '../../math/point-tree.js';
import type { Hermite } from './system.js';

const JUST_SHORT = 1 - 1e-9;

/** Writes how many points each support holds, its own among them. */
export function countNeighbours(task: Hermite & Range & { counts: Uint32Array }): void {
  const { tree, support, counts, first, end } = task;
  const search = new TreeSearch(tree);
  for (let point = first; point < end; point++) counts[point] = search.withinOf(point, support);
}

/** The widest support with which none of these points has more than `most` neighbours. */
export function widestHolding({ tree, support, most, first, end }: Hermite & Range & { most: number }): number {
  const search = new TreeSearch(tree);
  let widest = 2 * support;
  for (let point = first; point < end; point++) {
    if (search.withinOf(point, widest) <= most + 1) continue;
    search.nearestOf(point, most + 2);
    widest = JUST_SHORT * Math.sqrt(search.squares[most + 1]);
  }
  return widest;
}

/** Ā, which bounds the part of A that the closed form leaves out. */
function offDiagonalBound(support: number, neighbours: number): number {
  return neighbours * (5 / (4 * support) + 35 / support ** 2);
}

/** Just above the least for which the bound holds. */
export function usualEta(support: number, neighbours: number): number {
  return 1.01 * offDiagonalBound(support, neighbours);
}

/** On the largest difference of any coefficient. Null unless its condition holds. */
export function errorBound(support: number, neighbours: number, eta: number): number | null {
  const left = offDiagonalBound(support, neighbours);
  if (!(1 + eta > left && support ** 2 < 20)) return null;
  return (left * support ** 2) / ((1 + eta - left) * (20 + eta * support ** 2));
}
