// Where vertices stand in a row, as along a modelled wall, collapses leave triangles with no width. Turning the longest edge
// of such a one shares its neighbour's area out between the two, and moves the surface by no more than that width.

import { ownerAmong } from '../ownership.js';
import { vertexCount } from '../part.js';
import type { Part } from '../patch.js';
import { cornersAt, following, NONE } from '../twins.js';
import { edgeKey } from './mend.js';

/** Slivers that lie side by side are turned one in each round. */
const MOST_ROUNDS = 8;

function distance2(positions: Float64Array, a: number, b: number): number {
  const [x, y, z] = [0, 1, 2].map((axis) => positions[3 * a + axis] - positions[3 * b + axis]);
  return x * x + y * y + z * z;
}

/** The triangle's height over its longest edge. */
function widthOf(positions: Float64Array, a: number, b: number, c: number): number {
  const ux = positions[3 * b] - positions[3 * a];
  const uy = positions[3 * b + 1] - positions[3 * a + 1];
  const uz = positions[3 * b + 2] - positions[3 * a + 2];
  const vx = positions[3 * c] - positions[3 * a];
  const vy = positions[3 * c + 1] - positions[3 * a + 1];
  const vz = positions[3 * c + 2] - positions[3 * a + 2];
  const area2 = (uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2;
  const across2 = (ux - vx) ** 2 + (uy - vy) ** 2 + (uz - vz) ** 2;
  return Math.sqrt(area2 / Math.max(ux * ux + uy * uy + uz * uz, vx * vx + vy * vy + vz * vz, across2));
}

/** Returns whether any edge was turned. `slivers` are first corners. */
function turnEdges(part: Part, slivers: number[], taken: Set<number>): boolean {
  const { positions, triangles } = part;
  const { first, next } = cornersAt(triangles, vertexCount(part));
  const isTouched = new Set<number>();
  const lengthOf = (edge: number): number => distance2(positions, triangles[edge], triangles[following(edge)]);
  function edgeFrom(from: number, to: number): number {
    let edge = first[from];
    while (edge !== NONE && triangles[following(edge)] !== to) edge = next[edge];
    return edge;
  }
  for (const start of slivers) {
    const edge = [start, start + 1, start + 2].reduce((longest, each) =>
      lengthOf(each) > lengthOf(longest) ? each : longest,
    );
    const [a, b, c] = [edge, following(edge), following(following(edge))].map((corner) => triangles[corner]);
    const twin = [a, b, c].some((vertex) => isTouched.has(vertex)) ? NONE : edgeFrom(b, a);
    if (twin === NONE) continue;
    const d = triangles[following(following(twin))];
    if (c === d || isTouched.has(d) || edgeFrom(c, d) !== NONE || edgeFrom(d, c) !== NONE || taken.has(edgeKey(c, d)))
      continue;
    // Turning the foot of a wall would give some of the wall to the ground.
    if (ownerAmong(part, a, b, c) !== ownerAmong(part, a, b, d)) continue;
    const before = Math.min(widthOf(positions, a, b, c), widthOf(positions, b, a, d));
    if (Math.min(widthOf(positions, a, d, c), widthOf(positions, b, c, d)) <= before) continue;
    [triangles[following(edge)], triangles[following(twin)]] = [d, c];
    for (const vertex of [a, b, c, d]) isTouched.add(vertex);
  }
  return isTouched.size > 0;
}

/** In place. `taken` are the edges that other parts have between these vertices. */
export function withoutSlivers(part: Part, taken: Set<number>, leastWidth: number): Part {
  const { positions, triangles } = part;
  const isSliver = (first: number): boolean =>
    widthOf(positions, triangles[first], triangles[first + 1], triangles[first + 2]) < leastWidth;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const slivers: number[] = [];
    for (let first = 0; first < triangles.length; first += 3) if (isSliver(first)) slivers.push(first);
    if (slivers.length === 0 || !turnEdges(part, slivers, taken)) break;
  }
  return part;
}
