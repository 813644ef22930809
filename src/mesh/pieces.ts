// Finds a part's connected pieces and their areas, which makes it a patch.

import { AREA_STEPS } from '../core/kernel-constants.js';
import { DisjointSets } from '../math/disjoint-sets.js';
import { faceNormal, lengthOf } from './faces.js';
import { vertexCount } from './part.js';
import type { Part, Patch } from './patch.js';

function joinCorners(triangles: Uint32Array, sets: DisjointSets): void {
  for (let at = 0; at < triangles.length; at += 3) {
    sets.join(triangles[at], triangles[at + 1]);
    sets.join(triangles[at], triangles[at + 2]);
  }
}

/** In place, from parents to the numbers of the pieces. Returns how many there are. */
function numberPieces(parents: Uint32Array): number {
  let pieces = 0;
  for (let vertex = 0; vertex < parents.length; vertex++)
    parents[vertex] = parents[vertex] === vertex ? pieces++ : parents[parents[vertex]];
  return pieces;
}

function addAreas(part: Part, pieceOf: Uint32Array, voxel: number, areas: Float64Array): void {
  const face = new Float64Array(3);
  for (let first = 0; first < part.triangles.length; first += 3) {
    const area = lengthOf(faceNormal(part, first, face)) / 2 / (voxel * voxel);
    areas[pieceOf[part.triangles[first]]] += Math.round(area * AREA_STEPS) / AREA_STEPS;
  }
}

export function withPieces(part: Part, voxel: number): Patch {
  const sets = new DisjointSets(vertexCount(part));
  joinCorners(part.triangles, sets);
  const pieceOf = sets.parents;
  const pieceAreas = new Float64Array(numberPieces(pieceOf));
  addAreas(part, pieceOf, voxel, pieceAreas);
  return { ...part, pieceOf, pieceAreas };
}
