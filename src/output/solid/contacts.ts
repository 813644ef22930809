// Parts a surface where it touches itself at a vertex, which a reader that welds by position would make a fault of.

import { dot, moved, unit, vectorAt } from '../../math/vectors.js';
import { faceNormal, normalise } from '../../mesh/faces.js';
import { trianglesWhere, VertexPlan, vertexCount } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';
import { cornersAt, following, NONE, twinsOf } from '../../mesh/twins.js';
import { type Crossing, type Piercing, scatterOf } from './crossings.js';

/** Of an edge or a triangle. Only places that coincide by design come this near. */
const LEAST_SHARE = 1e-6;

/** The corners round the vertex of one, on one sheet. */
function* fanOf(twins: Int32Array, start: number): Generator<number> {
  let corner = start;
  do {
    yield corner;
    corner = twins[following(following(corner))];
  } while (corner !== start && corner >= 0);
}

/** Without the pairs of triangles that lie back to back on the same vertices, as simplifying leaves of what is thin. */
export function withoutFins(part: Part): Part {
  const { triangles } = part;
  const { first, next } = cornersAt(triangles, vertexCount(part));
  function hasNoBack(a: number, b: number, c: number): boolean {
    for (let corner = first[a]; corner !== NONE; corner = next[corner])
      if (triangles[following(corner)] === c && triangles[following(following(corner))] === b) return false;
    return true;
  }
  return { ...part, triangles: trianglesWhere(triangles, hasNoBack) };
}

/** Gives each sheet at a vertex a vertex of its own, and adds those to `touched`. It changes the triangles in place. */
export function unpinched(part: Part, touched: Set<number>): Part {
  const { triangles } = part;
  const [twins, plan] = [twinsOf(part), new VertexPlan(vertexCount(part))];
  const [isMet, isDone] = [new Uint8Array(plan.count), new Uint8Array(triangles.length)];
  for (let start = 0; start < triangles.length; start++) {
    if (isDone[start]) continue;
    const old = triangles[start];
    const vertex = isMet[old] ? plan.copy(old) : old;
    if (isMet[old]) touched.add(old).add(vertex);
    isMet[old] = 1;
    for (const corner of fanOf(twins, start)) [triangles[corner], isDone[corner]] = [vertex, 1];
  }
  return plan.count === isMet.length ? part : { ...part, ...plan.make(part) };
}

/** The vertices in use that lie just where an earlier one does, and that one. */
export function coincidentVertices({ positions, triangles }: Part): number[] {
  const isUsed = new Uint8Array(positions.length / 3);
  for (const vertex of triangles) isUsed[vertex] = 1;
  const compare = (a: number, b: number): number =>
    positions[3 * a] - positions[3 * b] ||
    positions[3 * a + 1] - positions[3 * b + 1] ||
    positions[3 * a + 2] - positions[3 * b + 2];
  const order = new Uint32Array(isUsed.length).map((_, vertex) => vertex).sort(compare);
  const found: number[] = [];
  let last: number | undefined;
  for (const vertex of order) {
    if (!isUsed[vertex]) continue;
    if (last !== undefined && compare(last, vertex) === 0) found.push(last, vertex);
    last = vertex;
  }
  return found;
}

/** Whether rounding decides how they cross: an edge all but meets an edge or ends on a face, or both lie in one plane to `within`. */
export function isGrazing(part: Part, { pair, ends }: Crossing, within: number): boolean {
  const isAtBorder = ({ share, weights: [second, third] }: Piercing): boolean =>
    Math.min(share, 1 - share, second, third, 1 - second - third) < LEAST_SHARE;
  if (ends.some((end) => typeof end !== 'number' && isAtBorder(end))) return true;
  return pair.some((triangle, at) => {
    const normal = unit(vectorAt(faceNormal(part, 3 * triangle, new Float64Array(3)), 0));
    const corner = vectorAt(part.positions, part.triangles[3 * triangle]);
    return vectorAt(part.triangles, pair[1 - at]).every(
      (vertex) => Math.abs(dot(normal, moved(vectorAt(part.positions, vertex), corner, -1))) < within,
    );
  });
}

/** Moves vertices out of the solid, in place, so that what touched there overlaps and can be united. */
export function swell(part: Part, vertices: number[], distance: number, seed: number): void {
  const { positions, triangles } = part;
  const ways = new Map(vertices.map((vertex) => [vertex, new Float32Array(3)]));
  const face = new Float64Array(3);
  for (let corner = 0; corner < triangles.length; corner++) {
    const way = ways.get(triangles[corner]);
    if (!way) continue;
    const normal = vectorAt(faceNormal(part, corner - (corner % 3), face), 0);
    for (const [axis, value] of normal.entries()) way[axis] += value / (Math.hypot(...normal) || 1);
  }
  for (const [vertex, way] of ways) {
    normalise(way, 0);
    for (const [axis, value] of way.entries())
      positions[3 * vertex + axis] += distance * (value + scatterOf(3 * vertex + axis + seed) / 4);
  }
}
