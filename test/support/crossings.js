import { dot, faceNormal } from './meshes.js';

const between = (a, b) => [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

function pierces(from, to, corners, normal) {
  if (dot(between(corners[0], from), normal) * dot(between(corners[0], to), normal) >= 0) return false;
  const way = between(from, to);
  const turns = corners.map((corner, at) =>
    dot(cross(between(from, corner), between(from, corners[(at + 1) % 3])), way),
  );
  return turns.every((turn) => turn > 0) || turns.every((turn) => turn < 0);
}

/** How many edges pass through a triangle that shares no corner with them. `side` is about the length of an edge. */
export function crossings(mesh, side) {
  const buckets = new Map();
  for (const face of mesh.faces) {
    const steps = [0, 1, 2].map((axis) => face.map((vertex) => Math.floor(mesh.vertices[vertex][axis] / side)));
    for (let x = Math.min(...steps[0]); x <= Math.max(...steps[0]); x++)
      for (let y = Math.min(...steps[1]); y <= Math.max(...steps[1]); y++)
        for (let z = Math.min(...steps[2]); z <= Math.max(...steps[2]); z++) {
          const key = `${x} ${y} ${z}`;
          (buckets.get(key) ?? buckets.set(key, []).get(key)).push(face);
        }
  }
  const found = new Set();
  for (const faces of buckets.values()) {
    for (const face of faces) {
      const [corners, normal] = [face.map((vertex) => mesh.vertices[vertex]), faceNormal(mesh, face)];
      for (const other of faces) {
        for (let at = 0; at < 3; at++) {
          const [from, to] = [other[at], other[(at + 1) % 3]];
          if (from > to || face.includes(from) || face.includes(to)) continue;
          if (pierces(mesh.vertices[from], mesh.vertices[to], corners, normal)) found.add(`${from} ${to}`);
        }
      }
    }
  }
  return found.size;
}
