import { faceNormal, normalise } from './faces.js';
import { VertexPlan, vertexCount } from './part.js';
import type { Part } from './patch.js';

/** The cosine of the angle from which two faces meet in a crease. */
const CREASE = 0.7;

/** For drawing only: normals that follow the faces, with a vertex for each side of a crease. */
export function withSharpCreases(part: Part): Part {
  const plan = new VertexPlan();
  const latest = new Int32Array(vertexCount(part)).fill(-1);
  const earlier: number[] = [];
  const sums = new Float64Array(3 * part.triangles.length);
  const face = new Float64Array(3);
  function agrees(vertex: number): boolean {
    const at = 3 * vertex;
    const product = sums[at] * face[0] + sums[at + 1] * face[1] + sums[at + 2] * face[2];
    const sizes =
      (sums[at] ** 2 + sums[at + 1] ** 2 + sums[at + 2] ** 2) * (face[0] ** 2 + face[1] ** 2 + face[2] ** 2);
    return product >= CREASE * Math.sqrt(sizes);
  }
  const triangles = part.triangles.map((old, corner) => {
    if (corner % 3 === 0) faceNormal(part, corner, face);
    let vertex = latest[old];
    while (vertex >= 0 && !agrees(vertex)) vertex = earlier[vertex];
    if (vertex < 0) {
      earlier.push(latest[old]);
      vertex = latest[old] = plan.copy(old);
    }
    for (let axis = 0; axis < 3; axis++) sums[3 * vertex + axis] += face[axis];
    return vertex;
  });
  const normals = new Float32Array(sums.subarray(0, 3 * plan.count));
  for (let vertex = 0; vertex < plan.count; vertex++) normalise(normals, vertex);
  return { ...plan.make(part), normals, triangles, border: new Int32Array(0) };
}

/** Numbers the distinct pairs of a vertex and a place in a texture. `firsts` has a corner for each. */
export function numberUvs(triangles: Uint32Array, uvs: Float32Array): { numbers: Uint32Array; firsts: number[] } {
  const latest = new Int32Array(triangles.reduce((most, vertex) => Math.max(most, vertex), 0) + 1).fill(-1);
  const [firsts, earlier]: number[][] = [[], []];
  const numbers = triangles.map((vertex, corner) => {
    let number = latest[vertex];
    while (
      number >= 0 &&
      (uvs[2 * firsts[number]] !== uvs[2 * corner] || uvs[2 * firsts[number] + 1] !== uvs[2 * corner + 1])
    )
      number = earlier[number];
    if (number >= 0) return number;
    earlier.push(latest[vertex]);
    latest[vertex] = firsts.push(corner) - 1;
    return latest[vertex];
  });
  return { numbers, firsts };
}

/** With a vertex for each side of a texture's seams. */
export function withVertexUvs(part: Part, cornerUvs: Float32Array): Part {
  const { numbers, firsts } = numberUvs(part.triangles, cornerUvs);
  const plan = new VertexPlan();
  for (const corner of firsts) plan.copy(part.triangles[corner]);
  const uvs = new Float32Array(2 * firsts.length).map((_, at) => cornerUvs[2 * firsts[at >> 1] + (at & 1)]);
  return { ...plan.make(part), uvs, triangles: numbers, border: new Int32Array(0) };
}
