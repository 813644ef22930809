// Rings of corners in plan.

import { addToList } from '../core/lists.js';

export type Corner = [x: number, y: number];
export type Ring = Corner[];

/** Positive if it runs anticlockwise. */
export function areaOfRing(ring: Ring): number {
  let twice = 0;
  for (let at = 2; at < ring.length; at++) twice += turnOf(ring[0], ring[at - 1], ring[at]);
  return twice / 2;
}

/** Twice the area of the triangle, which is positive if it runs anticlockwise. */
export function turnOf(a: Corner, b: Corner, c: Corner): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

export function distanceBetween(a: Corner, b: Corner): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
}

export function distanceToEdge(place: Corner, from: Corner, to: Corner): number {
  const [alongX, alongY] = [to[0] - from[0], to[1] - from[1]];
  const along = ((place[0] - from[0]) * alongX + (place[1] - from[1]) * alongY) / (alongX ** 2 + alongY ** 2 || 1);
  return distanceBetween(place, partWay(from, to, Math.max(0, Math.min(1, along))));
}

export function partWay(from: Corner, to: Corner, share: number): Corner {
  return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
}

export function edgesOf<Item>(ring: Item[]): [Item, Item][] {
  return ring.map((corner, at) => [corner, ring[(at + 1) % ring.length]]);
}

/** Whether an odd number of the rings lie round the place. */
export function isWithin(rings: Ring[], x: number, y: number): boolean {
  let isInside = false;
  for (const ring of rings) {
    for (let at = 0, before = ring.length - 1; at < ring.length; before = at++) {
      const from = ring[before];
      const to = ring[at];
      if (from[1] > y !== to[1] > y && x < from[0] + ((y - from[1]) / (to[1] - from[1])) * (to[0] - from[0]))
        isInside = !isInside;
    }
  }
  return isInside;
}

/** Least x and y, then greatest. */
export function boxOfCorners(corners: Corner[]): [number, number, number, number] {
  const box: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = 0; at < corners.length; at++) {
    box[0] = Math.min(box[0], corners[at][0]);
    box[1] = Math.min(box[1], corners[at][1]);
    box[2] = Math.max(box[2], corners[at][0]);
    box[3] = Math.max(box[3], corners[at][1]);
  }
  return box;
}

/**
 * The places between `first` and `last` that a line must keep so that it strays from none by more than the tolerance, in
 * order (Douglas and Peucker 1973).
 */
export function cornersToKeep(
  first: number,
  last: number,
  tolerance: number,
  strayOf: (at: number, from: number, to: number) => number,
): number[] {
  let [worst, most] = [-1, tolerance];
  for (let at = first + 1; at < last; at++) {
    const stray = strayOf(at, first, last);
    if (stray > most) [worst, most] = [at, stray];
  }
  if (worst < 0) return [];
  return [...cornersToKeep(first, worst, tolerance, strayOf), worst, ...cornersToKeep(worst, last, tolerance, strayOf)];
}

/** The same for heights at even steps. */
export function heightsToKeep(heights: number[], tolerance: number): number[] {
  return cornersToKeep(0, heights.length - 1, tolerance, (at, from, to) =>
    Math.abs(heights[at] - heights[from] - ((heights[to] - heights[from]) * (at - from)) / (to - from)),
  );
}

/** Visits the nodes of a square raster that lie within about `reach` of the edge, some of them more than once. */
export function forNodesAlong(
  from: Corner,
  to: Corner,
  reach: number,
  side: number,
  visit: (node: number) => void,
): void {
  const [left, front, right, back] = boxOfCorners([from, to]);
  if (Math.min(right, back) < -reach - 1 || Math.max(left, front) > side + reach) return;
  const steps = Math.ceil(distanceBetween(from, to)) || 1;
  for (let step = 0; step <= steps; step++) {
    const x = Math.round(from[0] + (step / steps) * (to[0] - from[0]));
    const y = Math.round(from[1] + (step / steps) * (to[1] - from[1]));
    for (let row = Math.max(0, y - reach); row <= y + reach && row < side; row++)
      for (let column = Math.max(0, x - reach); column <= x + reach && column < side; column++)
        visit(row * side + column);
  }
}

/** A 1 for each node of a square raster that an odd number of the rings lie round. */
export function nodesWithin(rings: Ring[], side: number): Uint8Array {
  const isInside = new Uint8Array(side * side);
  const rows = new Map<number, number[]>();
  for (const [from, to] of rings.flatMap(edgesOf))
    for (let y = Math.max(0, Math.ceil(Math.min(from[1], to[1]))); y < Math.max(from[1], to[1]) && y < side; y++)
      addToList(
        rows,
        y,
        Math.max(0, Math.min(side, Math.ceil(from[0] + ((y - from[1]) / (to[1] - from[1])) * (to[0] - from[0])))),
      );
  for (const [y, crossings] of rows) {
    crossings.sort((a, b) => a - b);
    for (let at = 0; at < crossings.length; at += 2)
      isInside.fill(1, y * side + crossings[at], y * side + crossings[at + 1]);
  }
  return isInside;
}
