// Points taken from meshes.

import { readFileSync } from 'node:fs';
import { faceNormal, parseObj } from './meshes.js';
import { seeded } from './shapes.js';

/** An OBJ, or an OFF of triangles. */
export function readMesh(path) {
  if (path.endsWith('.obj')) return parseObj(readFileSync(path));
  const [, [count], ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\s*\n\s*/)
    .map((line) => line.split(/\s+/).map(Number));
  return { vertices: rows.slice(0, count), faces: rows.slice(count).map((row) => row.slice(1, 4)) };
}

const unit = (vector) => vector.map((part) => part / Math.hypot(...vector));

/** The vertices that faces use, with the mean normal of those faces. */
export function orientedVertices(mesh) {
  const sums = new Map();
  for (const face of mesh.faces) {
    const normal = faceNormal(mesh, face);
    for (const vertex of face)
      sums.set(
        vertex,
        normal.map((part, axis) => part + (sums.get(vertex)?.[axis] ?? 0)),
      );
  }
  return [...sums].map(([vertex, sum]) => [...mesh.vertices[vertex].slice(0, 3), ...unit(sum)]);
}

/** Oriented points, spread by area. */
export function samplesOf(mesh, count) {
  const random = seeded(1);
  const normals = mesh.faces.map((face) => faceNormal(mesh, face));
  const step = normals.reduce((sum, normal) => sum + Math.hypot(...normal), 0) / count;
  const points = [];
  let owed = step / 2;
  for (const [at, face] of mesh.faces.entries()) {
    for (owed += Math.hypot(...normals[at]); owed >= step; owed -= step) {
      const [root, along] = [Math.sqrt(random()), random()];
      const shares = [1 - root, root * (1 - along), root * along];
      const place = [0, 1, 2].map((axis) =>
        face.reduce((sum, vertex, corner) => sum + shares[corner] * mesh.vertices[vertex][axis], 0),
      );
      points.push([...place, ...unit(normals[at])]);
    }
  }
  return points;
}

export function spanOf(points, axis) {
  const parts = points.map((point) => point[axis]);
  return parts.reduce((a, b) => Math.max(a, b)) - parts.reduce((a, b) => Math.min(a, b));
}

export function diagonal(points) {
  return Math.hypot(...[0, 1, 2].map((axis) => spanOf(points, axis)));
}
