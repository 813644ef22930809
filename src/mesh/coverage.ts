// Estimates the share of the points that got no surface, from a few of them.

import { boundsOfPlaces, distanceToBox2, padded, type Vector } from '../core/bounds.js';
import type { CulledPatch } from './patch.js';

/** Dozens of vertices lie within reach of a point on the surface, so only every so many need a look. */
const STRIDE = 23;

/** A share of the points. Foliage and strays account for less. */
export const MUCH_UNCOVERED = 0.2;

/** Upright lines that stand for the surface, as their feet and tops in turn. */
function polesOf({ patch: { positions, triangles, pieceOf }, keep }: CulledPatch, reach: number): number[] {
  const ends: number[] = [];
  function add(vertex: number, foot: number, top: number): void {
    const [x, y] = [positions[3 * vertex], positions[3 * vertex + 1]];
    if (keep[pieceOf[vertex]]) ends.push(x, y, foot, x, y, top);
  }
  for (let vertex = 0; vertex < pieceOf.length; vertex += STRIDE)
    add(vertex, positions[3 * vertex + 2], positions[3 * vertex + 2]);
  // A modelled wall has no vertex between its foot and its top.
  for (let first = 0; first < triangles.length; first += 3) {
    const a = positions[3 * triangles[first] + 2];
    const b = positions[3 * triangles[first + 1] + 2];
    const c = positions[3 * triangles[first + 2] + 2];
    if (Math.abs(a - b) > reach || Math.abs(a - c) > reach) add(triangles[first], Math.min(a, b, c), Math.max(a, b, c));
  }
  return ends;
}

function isNear(poles: number[], [x, y, z]: Vector, reach: number): boolean {
  for (let at = 0; at < poles.length; at += 6) {
    const isBeside = Math.abs(poles[at] - x) < reach && Math.abs(poles[at + 1] - y) < reach;
    if (isBeside && z > poles[at + 2] - reach && z < poles[at + 5] + reach) return true;
  }
  return false;
}

/** For each probe, whether some of the patch lies within `reach` of it. */
export function coveredBy(culled: CulledPatch, probes: Vector[], reach: number): boolean[] {
  const poles = polesOf(culled, reach);
  const box = padded(boundsOfPlaces(Float64Array.from(poles)), reach);
  return probes.map((probe) => distanceToBox2(box, probe) === 0 && isNear(poles, probe, reach));
}
