// Convex rings in plan, and cuts along straight lines.

import { type Corner, edgesOf, partWay, type Ring, turnOf } from './rings.js';

/** Anticlockwise, by Andrew's monotone chain. */
export function convexHull(corners: Corner[]): Ring {
  function chainOf(sorted: Corner[]): Ring {
    const chain: Ring = [];
    for (const corner of sorted) {
      while (chain.length > 1 && turnOf(chain[chain.length - 2], chain[chain.length - 1], corner) <= 0) chain.pop();
      chain.push(corner);
    }
    return chain.slice(0, -1);
  }
  const sorted = corners.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...chainOf(sorted), ...chainOf(sorted.toReversed())];
}

/** The part where a linear `depthOf` is not negative. Pieces stay joined along the cut, which adds no area. */
export function cutRing(ring: Ring, depthOf: (corner: Corner) => number): Ring {
  const kept: Ring = [];
  for (const [from, to] of edgesOf(ring)) {
    const [here, there] = [depthOf(from), depthOf(to)];
    if (here >= 0) kept.push(from);
    if (here * there < 0) kept.push(partWay(from, to, here / (here - there)));
  }
  return kept;
}

/** The part between two values of x, for axis 0, or of y. */
export function ringBetween(ring: Ring, axis: number, least: number, most: number): Ring {
  return cutRing(
    cutRing(ring, (corner) => corner[axis] - least),
    (corner) => most - corner[axis],
  );
}

/** The part within a convex ring that runs anticlockwise. */
export function ringWithin(ring: Ring, convex: Ring): Ring {
  if (convex.length < 3) return [];
  return edgesOf(convex).reduce((rest, [from, to]) => cutRing(rest, (corner) => turnOf(from, to, corner)), ring);
}
