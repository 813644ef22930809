// The normals, areas and winding of triangles.

import type { Faces, Part } from './patch.js';

/** Scales a vertex's normal to length 1. One that has no direction points up afterwards. */
export function normalise(normals: Float32Array, vertex: number): void {
  const at = 3 * vertex;
  const length = Math.sqrt(normals[at] ** 2 + normals[at + 1] ** 2 + normals[at + 2] ** 2);
  for (let axis = 0; axis < 3; axis++)
    normals[at + axis] = length > 1e-20 ? normals[at + axis] / length : Number(axis === 2);
}

/** Twice the triangle's area, as a vector along its normal. `first` is its first corner. */
export function faceNormal({ positions, triangles }: Faces, first: number, into: Float64Array): Float64Array {
  const a = 3 * triangles[first];
  const b = 3 * triangles[first + 1];
  const c = 3 * triangles[first + 2];
  const ux = positions[b] - positions[a];
  const uy = positions[b + 1] - positions[a + 1];
  const uz = positions[b + 2] - positions[a + 2];
  const vx = positions[c] - positions[a];
  const vy = positions[c + 1] - positions[a + 1];
  const vz = positions[c + 2] - positions[a + 2];
  into[0] = uy * vz - uz * vy;
  into[1] = uz * vx - ux * vz;
  into[2] = ux * vy - uy * vx;
  return into;
}

export function lengthOf(vector: Float64Array): number {
  return Math.sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
}

export function areaOfPart(part: Faces): number {
  const face = new Float64Array(3);
  let area = 0;
  for (let first = 0; first < part.triangles.length; first += 3) area += lengthOf(faceNormal(part, first, face)) / 2;
  return area;
}

/** In place: makes the triangles face the other way. */
export function rewind({ triangles }: Pick<Part, 'triangles'>, uvs?: Float32Array): void {
  for (let at = 0; at < triangles.length; at += 3) {
    [triangles[at + 1], triangles[at + 2]] = [triangles[at + 2], triangles[at + 1]];
    if (uvs) uvs.set([uvs[2 * at + 4], uvs[2 * at + 5], uvs[2 * at + 2], uvs[2 * at + 3]], 2 * at + 2);
  }
}

export function flip(patch: Pick<Part, 'normals' | 'triangles'>, uvs?: Float32Array): void {
  const { normals } = patch;
  for (let at = 0; at < normals.length; at++) normals[at] = -normals[at];
  rewind(patch, uvs);
}
