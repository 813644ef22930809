// The points of the coarser levels: the means of those in each cube of an octree.

import type { Vector } from '../../core/bounds.js';
import { sharedRows } from '../../core/shared.js';
import { buildTree, type PointTree } from '../../math/point-tree.js';
import { dot, unit } from '../../math/vectors.js';
import type { HeldPoints } from '../implicit/cloud.js';

/** Normals that cancel down to this share come from both sides of a thin part, and tell nothing. */
const LEAST_AGREEMENT = 0.05;

/** With 2^depth cubes along the longest side. Undefined if no cube has a direction. */
export function coarsened(
  { count, tree, normals }: HeldPoints,
  depth: number,
): { tree: PointTree; normals: Float32Array } | undefined {
  const cubes = 2 ** depth;
  const sums = new Map<number, number[]>();
  for (let point = 0; point < count; point++) {
    let key = 0;
    for (let at = 3 * point; at < 3 * point + 3; at++)
      key = key * cubes + Math.max(0, Math.min(cubes - 1, Math.floor(((tree.places[at] + 1) / 2) * cubes)));
    const sum = sums.get(key) ?? [0, 0, 0, 0, 0, 0, 0];
    if (sum[6]++ === 0) sums.set(key, sum);
    for (let axis = 0; axis < 3; axis++) {
      sum[axis] += tree.places[3 * point + axis];
      sum[3 + axis] += normals[3 * point + axis];
    }
  }
  const [places, directions]: number[][] = [[], []];
  for (const [x, y, z, nx, ny, nz, members] of sums.values()) {
    const normal: Vector = [nx, ny, nz];
    if (dot(normal, normal) < (LEAST_AGREEMENT * members) ** 2) continue;
    places.push(x / members, y / members, z / members);
    directions.push(...unit(normal));
  }
  if (places.length === 0) return undefined;
  const built = buildTree(new Float64Array(places));
  return { tree: built.tree, normals: sharedRows(new Float32Array(directions), 3, built.order) };
}
