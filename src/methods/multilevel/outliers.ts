import type { Vector } from '../../core/bounds.js';
import type { Range } from '../../core/shared.js';
import { TreeSearch } from '../../math/point-tree.js';
import { quantile } from '../../math/statistics.js';
import { dot, planeNormal } from '../../math/vectors.js';
import type { HeldPoints } from '../implicit/cloud.js';

const NEIGHBOURS = 24;
/** An outlier stands this many times higher over its neighbours' plane than most of them do. */
const STANDS_OUT = 6;
/** As a share of the neighbourhood's radius: no point that stands lower is an outlier. */
const LEAST_HEIGHT = 0.25;

/** The points of the range that are not outliers. Marked ones always stay. */
export function findInliers({ cloud: { tree, marks }, first, end }: Range & { cloud: HeldPoints }): number[] {
  const search = new TreeSearch(tree);
  const inliers: number[] = [];
  for (let point = first; point < end; point++) {
    const count = search.nearestOf(point, NEIGHBOURS + 1);
    const offsets = search.found
      .slice(1, count)
      .map((other) => [0, 1, 2].map((axis) => tree.places[3 * other + axis] - tree.places[3 * point + axis]) as Vector);
    const normal = planeNormal(offsets);
    const heights = offsets.map((offset) => dot(offset, normal));
    const height = quantile(heights, 0.5);
    const scatter = quantile(
      heights.map((other) => Math.abs(other - height)),
      0.5,
    );
    const limit = Math.max(STANDS_OUT * scatter, LEAST_HEIGHT * Math.sqrt(search.squares[count - 1]));
    if (marks[point] || count <= NEIGHBOURS || Math.abs(height) <= limit) inliers.push(point);
  }
  return inliers;
}
