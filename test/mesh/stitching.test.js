// A mesh that is cut into parts in any way comes together again.

import { expect, test } from 'vitest';
import { Closure } from '../../src/mesh/closure.ts';
import { joinParts } from '../../src/mesh/part.ts';
import { allKept } from '../../src/mesh/patch.ts';
import { Welder, weld } from '../../src/mesh/welder.ts';
import { meshOfPart, topology } from '../support/meshes.js';
import { rowsOf } from '../support/methods.js';
import { placedFaces, ring, scatteredParts } from '../support/parts.js';
import { seeded } from '../support/shapes.js';

const RING = ring(12);
const TORUS = { components: 1, euler: 0, boundaryEdges: 0 };

test.each([1, 2, 7])('welding %i parts gives every triangle, and each vertex once', (count) => {
  const [welder, mesh] = [new Welder(), { vertices: [], faces: [] }];
  for (const part of scatteredParts(RING, count, seeded(count))) {
    const { positions, triangles, indices } = weld(welder.number(allKept(part)));
    mesh.vertices.push(...rowsOf(positions, 3));
    mesh.faces.push(...rowsOf(triangles, 3).map((face) => face.map((corner) => indices[corner])));
  }
  expect(topology(mesh)).toMatchObject(TORUS);
  expect(placedFaces(mesh)).toEqual(placedFaces(RING));
});

test('parts are joined in steps, and a vertex stays on the border until it has all its uses', () => {
  const [a, b, c, d] = scatteredParts(RING, 4, seeded(1));
  const halves = [joinParts([a, c]).part, joinParts([d, b]).part];
  expect(halves[0].border.length).toBe(halves[1].border.length);
  const { part } = joinParts(halves);
  expect(part.border).toHaveLength(0);
  expect(topology(meshOfPart(part))).toMatchObject(TORUS);
  expect(placedFaces(meshOfPart(part))).toEqual(placedFaces(RING));
});

test.each([1, 2, 7])('a mesh in %i parts is closed, and not if any one triangle is missing', (count) => {
  function isClosed(faces) {
    const closure = new Closure();
    for (const part of scatteredParts({ ...RING, faces }, count, seeded(count))) closure.add(allKept(part));
    return closure.isClosed;
  }
  expect(isClosed(RING.faces)).toBe(true);
  for (const missing of [0, 77, 150, 287]) expect(isClosed(RING.faces.toSpliced(missing, 1))).toBe(false);
});
