// A closed mesh's bodies: their volumes, which way they face, and which are too small to keep.

import type { Vector } from '../../core/bounds.js';
import { greatestOf } from '../../math/statistics.js';
import { vectorAt } from '../../math/vectors.js';
import { faceNormal } from '../../mesh/faces.js';
import { trianglesWhere } from '../../mesh/part.js';
import type { Part, Patch } from '../../mesh/patch.js';
import { withPieces } from '../../mesh/pieces.js';

/** In cubic voxels. A smaller body or hollow is finer than the scan can show: what is left where a cap folds. */
const LEAST_BODY = 8;

export interface Body {
  /** Negative for a hollow. */
  volume: number;
  /** One of its vertices. */
  place: Vector;
}

function bodiesOf({ positions, triangles, pieceOf }: Patch): Body[] {
  const [bodies, face]: [Body[], Float64Array] = [[], new Float64Array(3)];
  for (let first = 0; first < triangles.length; first += 3) {
    const vertex = triangles[first];
    bodies[pieceOf[vertex]] ??= { volume: 0, place: vectorAt(positions, vertex) };
    const body = bodies[pieceOf[vertex]];
    faceNormal({ positions, triangles }, first, face);
    for (let axis = 0; axis < 3; axis++)
      body.volume += (face[axis] * (positions[3 * vertex + axis] - body.place[axis])) / 6;
  }
  return bodies;
}

/**
 * A capped piece that faces inward is turned round. One that was closed already may be a hollow in a larger.
 * If the largest faces inward, as a room does, the solid is its air, and what stands in it is taken out of that.
 */
export function turnOutward(patch: Patch, wasOpen: Set<number>): void {
  const { triangles, normals, pieceOf } = patch;
  const volumes = Array.from(bodiesOf(patch), (body) => body?.volume ?? 0);
  const sizes = volumes.map(Math.abs);
  const largest = sizes.indexOf(greatestOf(sizes));
  const turns = volumes.map(
    (volume, piece) => (volume < 0 && piece !== largest && wasOpen.has(piece)) !== volumes[largest] < 0,
  );
  for (let first = 0; first < triangles.length; first += 3)
    if (turns[pieceOf[triangles[first]]])
      [triangles[first + 1], triangles[first + 2]] = [triangles[first + 2], triangles[first + 1]];
  for (let at = 0; at < normals.length; at++) if (turns[pieceOf[Math.floor(at / 3)]]) normals[at] = -normals[at];
}

/** The bodies come largest first. */
export function withoutSpecks(part: Part, voxel: number): { part: Part; bodies: Body[] } {
  const patch = withPieces(part, voxel);
  const bodies = bodiesOf(patch);
  const stays = ({ volume }: Body): boolean => Math.abs(volume) >= LEAST_BODY * voxel ** 3;
  const kept = trianglesWhere(part.triangles, (vertex) => stays(bodies[patch.pieceOf[vertex]]));
  return { part: { ...part, triangles: kept }, bodies: bodies.filter(stays).sort((a, b) => b.volume - a.volume) };
}
