// Fits a level's centres, in the order of these functions: supports and quadrics, shape parameters, and offsets.

import type { Vector } from '../../core/bounds.js';
import type { Range } from '../../core/shared.js';
import { solveByCholesky } from '../../math/dense.js';
import { TreeSearch } from '../../math/point-tree.js';
import { dot, tangentsOf, vectorAt } from '../../math/vectors.js';
import { CENTRE, heightOver, type Level, levelField, sumOfLevels } from './level.js';

/** A support grows by this factor until it holds this many points. */
const GROWTH = 1.1;
const LEAST_POINTS = 16;
/** The axes of Q's entries. */
const ENTRIES = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
];

function grownSupport(search: TreeSearch, point: number, support: number): number {
  const farthest2 = search.squares[search.nearestOf(point, LEAST_POINTS) - 1];
  let grown = support;
  while (grown * grown <= farthest2) grown *= GROWTH;
  return grown;
}

/** Q, by weighted least squares on w = au² + 2buv + cv². The far side of a thin part is left out. */
function fitQuadric(
  search: TreeSearch,
  places: Float64Array,
  normals: Float32Array,
  point: number,
  support: number,
): number[] {
  const normal = vectorAt(normals, point);
  const [uAxis, vAxis] = tangentsOf(normal);
  // The little on the diagonal leaves a quadric flat in the directions that no neighbour lies in.
  const [matrix, fitted] = [Float64Array.of(1e-6, 0, 0, 0, 1e-6, 0, 0, 0, 1e-6), new Float64Array(3)];
  const offset: Vector = [0, 0, 0];
  for (let rank = 0, count = search.withinOf(point, support); rank < count; rank++) {
    const other = search.found[rank];
    if (dot(normal, vectorAt(normals, other)) <= 0) continue;
    for (let axis = 0; axis < 3; axis++) offset[axis] = (places[3 * other + axis] - places[3 * point + axis]) / support;
    const [u, v, w] = [dot(offset, uAxis), dot(offset, vAxis), dot(offset, normal)];
    const rest = 1 - Math.sqrt(search.squares[rank]) / support;
    const weight = rest * rest * rest * rest * (5 - 4 * rest);
    const terms = [u * u, 2 * u * v, v * v];
    for (let row = 0; row < 3; row++) {
      fitted[row] += weight * terms[row] * w;
      for (let column = 0; column <= row; column++) matrix[3 * row + column] += weight * terms[row] * terms[column];
    }
  }
  solveByCholesky(matrix, fitted, 3);
  const [a, b, c] = fitted;
  return ENTRIES.map(
    ([i, j]) =>
      (a * uAxis[i] * uAxis[j] + b * (uAxis[i] * vAxis[j] + vAxis[i] * uAxis[j]) + c * vAxis[i] * vAxis[j]) / support,
  );
}

export function fitQuadrics(task: Level & Range & { normals: Float32Array; support: number }): void {
  const { tree, centres, normals } = task;
  const search = new TreeSearch(tree);
  for (let point = task.first; point < task.end; point++) {
    const support = grownSupport(search, point, task.support);
    const quadric = fitQuadric(search, tree.places, normals, point, support);
    centres.set([...vectorAt(normals, point), ...quadric, support], point * CENTRE.length);
  }
}

/** The paper's Eᵢ: how far each point lies from the quadrics around it. */
export function measureMisfits({ tree, centres, into, first, end }: Level & Range & { into: Float64Array }): void {
  const search = new TreeSearch(tree);
  const { places } = tree;
  for (let point = first; point < end; point++) {
    const [x, y, z] = vectorAt(places, point);
    let sum = 0;
    for (let rank = 0, count = search.around(x, y, z); rank < count; rank++) {
      const other = search.found[rank];
      const at = other * CENTRE.length;
      const rest = 1 - Math.sqrt(search.squares[rank]) / centres[at + CENTRE.support];
      if (rest <= 0) continue;
      sum +=
        (rest *
          rest *
          heightOver(centres, at, x - places[3 * other], y - places[3 * other + 1], z - places[3 * other + 2])) **
        2;
    }
    into[point] = Math.sqrt(sum);
  }
}

/** A point that its neighbours fit worse than most is followed more closely. */
export function adaptShapes(
  { centres }: Level,
  misfits: Float64Array,
  usual: number,
  isPassed: (point: number) => boolean,
): void {
  const mean = misfits.reduce((sum, misfit) => sum + misfit) / misfits.length;
  const range = misfits.reduce((a, b) => Math.max(a, b)) - misfits.reduce((a, b) => Math.min(a, b));
  for (const [point, misfit] of misfits.entries()) {
    const excess = range > 0 ? (misfit - mean) / range : 0;
    const shape = excess > 0 ? usual / (1 + excess) : usual * (1 - excess);
    centres[point * CENTRE.length + CENTRE.shape] = isPassed(point) ? 0 : shape;
  }
}

/** cᵢ takes away what the coarser levels and this one's quadrics give at the point. It needs all offsets still 0. */
export function findOffsets(task: Level & Range & { coarser: Level[]; damping: number; into: Float64Array }): void {
  const [own, coarser] = [levelField(task, false), sumOfLevels(task.coarser, false)];
  for (let point = task.first; point < task.end; point++) {
    const place = vectorAt(task.tree.places, point);
    const isPassed = task.centres[point * CENTRE.length + CENTRE.shape] === 0;
    task.into[point] = -(coarser(...place) + own(...place)) / (isPassed ? 1 : 1 + task.damping);
  }
}
