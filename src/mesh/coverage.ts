// Estimates the share of the points that got no surface, from a few of them.

import { boundsOfPlaces, distanceToBox2, padded, unionOf, type Vector } from '../core/bounds.js';
import { triangleDistance2 } from './distance.js';
import { boundsOfCorners, keptPart, trianglesWhere } from './part.js';
import type { CulledPatch, Faces } from './patch.js';

/** Dozens of vertices lie within reach of a point on the surface, so only every so many need a look. */
const STRIDE = 23;

/** A share of the points. Foliage and strays account for less. */
export const MUCH_UNCOVERED = 0.2;

function sampledVertices({ patch: { positions, pieceOf }, keep }: CulledPatch): number[] {
  const places: number[] = [];
  for (let vertex = 0; vertex < pieceOf.length; vertex += STRIDE)
    if (keep[pieceOf[vertex]]) places.push(positions[3 * vertex], positions[3 * vertex + 1], positions[3 * vertex + 2]);
  return places;
}

function isNearPlace(places: number[], [x, y, z]: Vector, reach: number): boolean {
  for (let at = 0; at < places.length; at += 3)
    if (
      Math.abs(places[at] - x) < reach &&
      Math.abs(places[at + 1] - y) < reach &&
      Math.abs(places[at + 2] - z) < reach
    )
      return true;
  return false;
}

/** The triangles that vertices cannot stand for: all of a mesh with buildings, and in any other its modelled walls. */
function largeTriangles(culled: CulledPatch, reach: number): Uint32Array {
  const { positions, triangles, owners } = keptPart(culled);
  const rise = (from: number, to: number): number => Math.abs(positions[3 * from + 2] - positions[3 * to + 2]);
  return owners.length > 0
    ? triangles
    : trianglesWhere(triangles, (a, b, c) => rise(a, b) > reach || rise(a, c) > reach);
}

function isNearTriangle({ positions, triangles }: Faces, [x, y, z]: Vector, reach: number): boolean {
  for (let triangle = 0; triangle < triangles.length / 3; triangle++)
    if (triangleDistance2(positions, triangles, triangle, x, y, z) < reach * reach) return true;
  return false;
}

/** For each probe, whether some of the patch lies within `reach` of it. */
export function coveredBy(culled: CulledPatch, probes: Vector[], reach: number): boolean[] {
  const places = sampledVertices(culled);
  const large = { positions: culled.patch.positions, triangles: largeTriangles(culled, reach) };
  const box = padded(
    unionOf([boundsOfPlaces(Float64Array.from(places)), boundsOfCorners(large.positions, large.triangles)]),
    reach,
  );
  return probes.map(
    (probe) =>
      distanceToBox2(box, probe) === 0 && (isNearPlace(places, probe, reach) || isNearTriangle(large, probe, reach)),
  );
}
