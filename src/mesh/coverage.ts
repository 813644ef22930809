// Estimates the share of the points that got no surface, from a few of them.

import { boundsOfPlaces, distanceToBox2, padded, type Vector } from '../core/bounds.js';
import type { CulledPatch } from './patch.js';

/** Dozens of vertices lie within reach of a point on the surface, so only every so many need a look. */
const STRIDE = 23;

/** A share of the points. Foliage and strays account for less. */
export const MUCH_UNCOVERED = 0.2;

/** For each probe, whether some of the patch lies within `reach` of it. */
export function coveredBy({ patch: { positions, pieceOf }, keep }: CulledPatch, probes: Vector[], reach: number): boolean[] {
  const places: number[] = [];
  for (let vertex = 0; vertex < pieceOf.length; vertex += STRIDE)
    if (keep[pieceOf[vertex]]) places.push(positions[3 * vertex], positions[3 * vertex + 1], positions[3 * vertex + 2]);
  function isNear([x, y, z]: Vector): boolean {
    for (let at = 0; at < places.length; at += 3)
      if (Math.max(Math.abs(places[at] - x), Math.abs(places[at + 1] - y), Math.abs(places[at + 2] - z)) < reach) return true;
    return false;
  }
  const box = padded(boundsOfPlaces(Float64Array.from(places)), reach);
  return probes.map((probe) => distanceToBox2(box, probe) === 0 && isNear(probe));
}
