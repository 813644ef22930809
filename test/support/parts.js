// Meshes made by hand, in the forms that pass between the product's own steps.

import { noAttributes } from '../../src/mesh/attributes.ts';
import { unowned } from '../../src/mesh/patch.ts';

/** Squares of side 1 from the origin, as two triangles each. */
export function terrain(side, heightAt = () => 0) {
  const nodes = side + 1;
  const vertices = Array.from({ length: nodes ** 2 }, (_, at) => [at % nodes, Math.floor(at / nodes)]);
  return {
    vertices: vertices.map(([x, y]) => [x, y, heightAt(x, y)]),
    faces: vertices.flatMap(([x, y], at) =>
      x < side && y < side
        ? [
            [at, at + 1, at + nodes + 1],
            [at, at + nodes + 1, at + nodes],
          ]
        : [],
    ),
  };
}

/** A closed torus of `side` × `side` quads. */
export function ring(side) {
  const nodeAt = (u, v) => (u % side) + side * (v % side);
  const steps = Array.from({ length: side ** 2 }, (_, at) => [at % side, Math.floor(at / side)]);
  return {
    vertices: steps
      .map((step) => step.map((part) => (2 * Math.PI * part) / side))
      .map(([u, v]) => [(3 + Math.cos(v)) * Math.cos(u), (3 + Math.cos(v)) * Math.sin(u), Math.sin(v)]),
    faces: steps.flatMap(([u, v]) => [
      [nodeAt(u, v), nodeAt(u + 1, v), nodeAt(u + 1, v + 1)],
      [nodeAt(u, v), nodeAt(u + 1, v + 1), nodeAt(u, v + 1)],
    ]),
  };
}

/** Some faces of a mesh. A vertex that other faces use too is on the border, keyed by its index in the mesh. */
export function partOf(mesh, faces = mesh.faces) {
  const used = [...new Set(faces.flat())];
  const usesOf = (vertex, among) => among.filter((face) => face.includes(vertex)).length;
  const rows = used.map((vertex, own) => [vertex, 0, 0, 0, own, usesOf(vertex, mesh.faces), usesOf(vertex, faces)]);
  return {
    ...noAttributes(),
    ...unowned(),
    positions: Float64Array.from(used.flatMap((vertex) => mesh.vertices[vertex])),
    normals: Float32Array.from(used.flatMap(() => [0, 0, 1])),
    triangles: Uint32Array.from(faces.flat(), (vertex) => used.indexOf(vertex)),
    border: Int32Array.from(rows.filter(([, , , , , uses, usesHere]) => usesHere < uses).flat()),
  };
}

/** Each face goes to one of the parts at random, so that nearly every vertex is shared. */
export function scatteredParts(mesh, count, random) {
  const owners = mesh.faces.map(() => Math.floor(count * random()));
  const facesOf = (part) => mesh.faces.filter((_, face) => owners[face] === part);
  return Array.from({ length: count }, (_, part) => partOf(mesh, facesOf(part)));
}

/** The triangles by the places of their corners, in an order that no numbering changes. */
export function placedFaces({ vertices, faces }) {
  return faces.map((face) => face.map((vertex) => vertices[vertex]).join(' ')).sort();
}
