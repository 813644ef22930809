// Finds a part's connected pieces and their areas, which makes it a patch.

import { AREA_STEPS } from '../core/kernel-constants.js';
import { vertexCount } from './part.js';
import type { Part, Patch } from './patch.js';

function rootOf(parents: Uint32Array, vertex: number): number {
  let at = vertex;
  while (parents[at] !== at) at = parents[at] = parents[parents[at]];
  return at;
}

function joinCorners(triangles: Uint32Array, parents: Uint32Array): void {
  for (let vertex = 0; vertex < parents.length; vertex++) parents[vertex] = vertex;
  for (let at = 0; at < triangles.length; at += 3) {
    const a = rootOf(parents, triangles[at]);
    const b = rootOf(parents, triangles[at + 1]);
    const c = rootOf(parents, triangles[at + 2]);
    parents[a] = parents[b] = parents[c] = Math.min(a, b, c);
  }
}

/** In place, from parents to the numbers of the pieces. Returns how many there are. */
function numberPieces(parents: Uint32Array): number {
  let pieces = 0;
  for (let vertex = 0; vertex < parents.length; vertex++)
    parents[vertex] = parents[vertex] === vertex ? pieces++ : parents[parents[vertex]];
  return pieces;
}

function addAreas({ positions, triangles }: Part, pieceOf: Uint32Array, voxel: number, areas: Float64Array): void {
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    const ux = positions[b] - positions[a];
    const uy = positions[b + 1] - positions[a + 1];
    const uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a];
    const vy = positions[c + 1] - positions[a + 1];
    const vz = positions[c + 2] - positions[a + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    areas[pieceOf[triangles[at]]] +=
      Math.round((Math.sqrt(x * x + y * y + z * z) / 2 / (voxel * voxel)) * AREA_STEPS) / AREA_STEPS;
  }
}

export function withPieces(part: Part, voxel: number): Patch {
  const pieceOf = new Uint32Array(vertexCount(part));
  joinCorners(part.triangles, pieceOf);
  const pieceAreas = new Float64Array(numberPieces(pieceOf));
  addAreas(part, pieceOf, voxel, pieceAreas);
  return { ...part, pieceOf, pieceAreas };
}
