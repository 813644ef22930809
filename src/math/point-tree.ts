// A balanced k-d tree, as plain shared arrays. Node n has the children 2n and 2n + 1, and the root is 1.

import { sharedFloats, sharedRows } from '../core/shared.js';

export const LEAF_POINTS = 12;

export interface PointTree {
  /** In the tree's order, by which searches number them. */
  places: Float64Array;
  /** For each node, its least x, y and z and its greatest. */
  boxes: Float64Array;
}

/** Puts the `middle`th by that axis in its place, with none greater before it and none less after. */
function select(
  places: Float64Array,
  order: Uint32Array,
  axis: number,
  first: number,
  middle: number,
  last: number,
): void {
  for (let low = first, high = last; low < high; ) {
    const pivot = places[3 * order[(low + high) >> 1] + axis];
    let [left, right] = [low, high];
    while (left <= right) {
      while (places[3 * order[left] + axis] < pivot) left++;
      while (places[3 * order[right] + axis] > pivot) right--;
      if (left > right) break;
      const moved = order[left];
      order[left++] = order[right];
      order[right--] = moved;
    }
    if (middle <= right) high = right;
    else if (middle >= left) low = left;
    else return;
  }
}

function arrange(places: Float64Array, order: Uint32Array, first: number, end: number): void {
  if (end - first <= LEAF_POINTS) return;
  const sides = [0, 1, 2].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let at = first; at < end; at++) {
      low = Math.min(low, places[3 * order[at] + axis]);
      high = Math.max(high, places[3 * order[at] + axis]);
    }
    return high - low;
  });
  const middle = (first + end) >> 1;
  select(places, order, sides.indexOf(Math.max(...sides)), first, middle, end - 1);
  arrange(places, order, first, middle);
  arrange(places, order, middle, end);
}

/** The boxes of a tree whose points are balls. */
export function boxesOf(places: Float64Array, radiusOf: (point: number) => number = () => 0): Float64Array {
  const count = places.length / 3;
  const boxes = sharedFloats(12 * 2 ** Math.max(0, Math.ceil(Math.log2(count / LEAF_POINTS))));
  function fill(node: number, first: number, end: number): void {
    const isLeaf = end - first <= LEAF_POINTS;
    if (!isLeaf) {
      fill(2 * node, first, (first + end) >> 1);
      fill(2 * node + 1, (first + end) >> 1, end);
    }
    for (let axis = 0; axis < 3; axis++) {
      let low = isLeaf ? Infinity : Math.min(boxes[12 * node + axis], boxes[12 * node + 6 + axis]);
      let high = isLeaf ? -Infinity : Math.max(boxes[12 * node + 3 + axis], boxes[12 * node + 9 + axis]);
      for (let point = first; isLeaf && point < end; point++) {
        low = Math.min(low, places[3 * point + axis] - radiusOf(point));
        high = Math.max(high, places[3 * point + axis] + radiusOf(point));
      }
      boxes[6 * node + axis] = low;
      boxes[6 * node + 3 + axis] = high;
    }
  }
  fill(1, 0, count);
  return boxes;
}

/** For each of the tree's points, `order` has its number among the given places. */
export function buildTree(given: Float64Array): { tree: PointTree; order: Uint32Array } {
  const order = new Uint32Array(given.length / 3).map((_, point) => point);
  arrange(given, order, 0, order.length);
  const places = sharedRows(given, 3, order);
  return { tree: { places, boxes: boxesOf(places) }, order };
}

/** Each search returns a count, and overwrites that much of `found` and `squares`. */
export class TreeSearch {
  readonly found: number[] = [];
  /** The squared distance of each point in `found`. */
  readonly squares: number[] = [];
  readonly #places: Float64Array;
  readonly #boxes: Float64Array;
  #x = 0.5;
  #y = 0.5;
  #z = 0.5;
  #count = 0;

  constructor({ places, boxes }: PointTree) {
    this.#places = places;
    this.#boxes = boxes;
  }

  #gap2(node: number): number {
    const boxes = this.#boxes;
    const at = 6 * node;
    const x = this.#x < boxes[at] ? boxes[at] - this.#x : this.#x > boxes[at + 3] ? this.#x - boxes[at + 3] : 0;
    const y = this.#y < boxes[at + 1] ? boxes[at + 1] - this.#y : this.#y > boxes[at + 4] ? this.#y - boxes[at + 4] : 0;
    const z = this.#z < boxes[at + 2] ? boxes[at + 2] - this.#z : this.#z > boxes[at + 5] ? this.#z - boxes[at + 5] : 0;
    return x * x + y * y + z * z;
  }

  #distance2(point: number): number {
    const x = this.#places[3 * point] - this.#x;
    const y = this.#places[3 * point + 1] - this.#y;
    const z = this.#places[3 * point + 2] - this.#z;
    return x * x + y * y + z * z;
  }

  #begin(x: number, y: number, z: number): number {
    this.#x = x;
    this.#y = y;
    this.#z = z;
    this.#count = 0;
    return this.#places.length / 3;
  }

  #collect(node: number, first: number, end: number, mostGap2: number, limit2: number): void {
    if (this.#gap2(node) > mostGap2) return;
    if (end - first > LEAF_POINTS) {
      this.#collect(2 * node, first, (first + end) >> 1, mostGap2, limit2);
      this.#collect(2 * node + 1, (first + end) >> 1, end, mostGap2, limit2);
      return;
    }
    for (let point = first; point < end; point++) {
      const square = this.#distance2(point);
      if (square >= limit2) continue;
      this.found[this.#count] = point;
      this.squares[this.#count++] = square;
    }
  }

  /** Those nearer than the radius. */
  within(x: number, y: number, z: number, radius: number): number {
    this.#collect(1, 0, this.#begin(x, y, z), radius * radius, radius * radius);
    return this.#count;
  }

  /** In a tree whose boxes hold balls: finds all the balls that hold the place, and some others. */
  around(x: number, y: number, z: number): number {
    this.#collect(1, 0, this.#begin(x, y, z), 0, Infinity);
    return this.#count;
  }

  #descend(node: number, first: number, end: number, wanted: number, accepts?: (point: number) => boolean): void {
    const { found, squares } = this;
    if (this.#count === wanted && this.#gap2(node) >= squares[wanted - 1]) return;
    if (end - first > LEAF_POINTS) {
      const middle = (first + end) >> 1;
      const isLeftNearer = this.#gap2(2 * node) <= this.#gap2(2 * node + 1);
      if (isLeftNearer) this.#descend(2 * node, first, middle, wanted, accepts);
      this.#descend(2 * node + 1, middle, end, wanted, accepts);
      if (!isLeftNearer) this.#descend(2 * node, first, middle, wanted, accepts);
      return;
    }
    for (let point = first; point < end; point++) {
      const square = this.#distance2(point);
      if ((this.#count === wanted && square >= squares[wanted - 1]) || accepts?.(point) === false) continue;
      let rank = this.#count < wanted ? this.#count++ : wanted - 1;
      for (; rank > 0 && squares[rank - 1] > square; rank--) {
        squares[rank] = squares[rank - 1];
        found[rank] = found[rank - 1];
      }
      squares[rank] = square;
      found[rank] = point;
    }
  }

  /** Nearest first. */
  nearest(x: number, y: number, z: number, wanted: number, accepts?: (point: number) => boolean): number {
    this.#descend(1, 0, this.#begin(x, y, z), wanted, accepts);
    return this.#count;
  }

  /** As `within`, round one of the tree's own points, which is itself among those found. */
  withinOf(point: number, radius: number): number {
    return this.within(this.#places[3 * point], this.#places[3 * point + 1], this.#places[3 * point + 2], radius);
  }

  nearestOf(point: number, wanted: number): number {
    return this.nearest(this.#places[3 * point], this.#places[3 * point + 1], this.#places[3 * point + 2], wanted);
  }
}
