// All the points, in memory and scaled to [−1, 1]³, as the papers have them.

import { AXES, boundsOfPlaces, longestSide, type Vector } from '../../core/bounds.js';
import { groupedBy } from '../../core/lists.js';
import { sharedRows } from '../../core/shared.js';
import { buildTree, type PointTree } from '../../math/point-tree.js';

export interface PointValues {
  normals: Float32Array;
  /** Red, green and blue, or empty. */
  colors: Uint8Array;
  /** Empty if the points have none. */
  classes: Uint8Array;
  /** 1 for a point that is marked for interpolation, or empty. */
  marks: Uint8Array;
}

/** A place in the world is `middle` + `scale` times its place here. */
export interface CloudBasis {
  middle: Vector;
  scale: number;
}

export interface HeldPoints extends PointValues, CloudBasis {
  count: number;
  tree: PointTree;
}

const LEAF_POINTS = 8;
const DEEPEST = 24;

/** The points that `kept` lists, in the order of a new tree over them. */
function arranged(places: Float64Array, given: PointValues & CloudBasis, kept: number[]): HeldPoints {
  const { tree, order } = buildTree(sharedRows(places, 3, kept));
  const rows = order.map((point) => kept[point]);
  return {
    count: rows.length,
    tree,
    middle: given.middle,
    scale: given.scale,
    normals: sharedRows(given.normals, 3, rows),
    colors: sharedRows(given.colors, 3, rows),
    classes: sharedRows(given.classes, 1, rows),
    marks: sharedRows(given.marks, 1, rows),
  };
}

/** Uses the positions up. Copies of a point must follow each other, and count once. */
export function cloudOf(positions: Float64Array, attributes: PointValues): HeldPoints {
  const bounds = boundsOfPlaces(positions);
  const middle = AXES.map((axis) => (bounds.min[axis] + bounds.max[axis]) / 2) as Vector;
  const scale = longestSide(bounds) / 2;
  for (let at = 0; at < positions.length; at++) positions[at] = (positions[at] - middle[at % 3]) / scale;
  const kept: number[] = [];
  for (let point = 0; point < positions.length / 3; point++) {
    if (AXES.some((axis) => positions[3 * point + axis] !== positions[3 * point - 3 + axis])) kept.push(point);
    else if (attributes.marks[point]) attributes.marks[kept[kept.length - 1]] = 1;
  }
  return arranged(positions, { ...attributes, middle, scale }, kept);
}

export function partOf(cloud: HeldPoints, kept: number[]): HeldPoints {
  return arranged(cloud.tree.places, cloud, kept);
}

export function diagonalOf({ tree: { boxes } }: HeldPoints): number {
  return Math.hypot(...AXES.map((axis) => boxes[9 + axis] - boxes[6 + axis]));
}

/** The papers' support: three quarters of the mean diagonal of an octree's leaves, which hold up to eight points. */
export function octreeSupport({ count, tree: { places } }: HeldPoints): number {
  let [leaves, sides] = [0, 0];
  function visit(points: number[], corner: number[], depth: number): void {
    const half = 2 ** -depth;
    if (points.length <= LEAF_POINTS || depth === DEEPEST) {
      [leaves, sides] = [leaves + 1, sides + 2 * half];
      return;
    }
    const isAbove = (point: number, axis: number): boolean => places[3 * point + axis] >= corner[axis] + half;
    const octantOf = (point: number): number =>
      AXES.reduce((sum: number, axis) => sum | (Number(isAbove(point, axis)) << axis), 0);
    for (const [octant, own] of groupedBy(points, octantOf)) {
      const low = corner.map((side, axis) => side + half * ((octant >> axis) & 1));
      visit(own, low, depth + 1);
    }
  }
  visit([...Array(count).keys()], [-1, -1, -1], 0);
  return (0.75 * Math.sqrt(3) * sides) / leaves;
}
