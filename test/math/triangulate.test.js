import { expect, test } from 'vitest';
import { trianglesOfPolygon } from '../../src/math/triangulate.ts';
import { faceNormal, topology } from '../support/meshes.js';
import { seeded } from '../support/shapes.js';

/** Anticlockwise, with a corner at every whole step. */
function square(left, front, side) {
  const steps = [...Array(side).keys()];
  return [(at) => [at, 0], (at) => [side, at], (at) => [side - at, side], (at) => [0, side - at]]
    .flatMap((along) => steps.map(along))
    .map(([x, y]) => [left + x, front + y]);
}

test('every corner of a polygon with holes stays, also where they lie in rows', () => {
  const random = seeded(3);
  for (let round = 0; round < 200; round++) {
    const holes = [1, 5, 9].flatMap((x) =>
      [1, 5, 9].flatMap((y) => (random() < 0.4 ? [square(x, y, 2).reverse()] : [])),
    );
    const angle = round % 2 === 0 ? 0 : 6 * random();
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const placed = ([x, y]) =>
      [85_000 + cos * x - sin * y, 447_000 + sin * x + cos * y].map((value) =>
        round % 4 === 1 ? value : Math.round(1000 * value) / 1000,
      );
    const rings = [square(0, 0, 12), ...holes].map((ring) => ring.map(placed));
    const corners = trianglesOfPolygon(rings);
    const faces = Array.from({ length: corners.length / 3 }, (_, face) => corners.slice(3 * face, 3 * face + 3));
    const mesh = { vertices: rings.flat().map(([x, y]) => [x, y, 0]), faces };
    expect(topology(mesh), `round ${round}`).toMatchObject({
      boundaryEdges: mesh.vertices.length,
      euler: 1 - holes.length,
    });
    const areas = faces.map((face) => faceNormal(mesh, face)[2] / 2);
    expect(Math.min(...areas), `round ${round}`).toBeGreaterThan(0.1);
    expect(areas.reduce((sum, each) => sum + each)).toBeCloseTo(144 - 4 * holes.length, 1);
  }
});
