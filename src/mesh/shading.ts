import { faceNormal, normalise, VertexPlan, vertexCount } from './part.js';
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
