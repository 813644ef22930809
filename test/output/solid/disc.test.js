import { expect, test } from 'vitest';
import { discOf, refined } from '../../../src/output/solid/disc.ts';
import { area, largest, topology } from '../../support/meshes.js';
import { rowsOf } from '../../support/methods.js';
import { seeded } from '../../support/shapes.js';

const meshOfDisc = ({ places, triangles }) => ({
  vertices: rowsOf(Float64Array.from(places), 2).map(([u, v]) => [u, v, 0]),
  faces: rowsOf(Uint32Array.from(triangles), 3),
});
const discWith = (boundaryEdges) => ({ components: 1, euler: 1, boundaryEdges });

test.each([3, 8, 40])('a star of %i corners is covered exactly, also once it is refined', (count) => {
  const random = seeded(count);
  const [radii, step] = [Array.from({ length: count }, () => 1 + random()), (2 * Math.PI) / count];
  const ring = radii.flatMap((radius, at) => [radius * Math.cos(at * step), radius * Math.sin(at * step)]);
  const expected = radii.reduce((sum, radius, at) => sum + (radius * radii.at(at - 1) * Math.sin(step)) / 2, 0);
  const [coarse, fine] = [meshOfDisc(discOf(ring)), meshOfDisc(refined(discOf(ring), 0.05))];
  for (const mesh of [coarse, fine]) {
    expect(topology(mesh)).toMatchObject(discWith(count));
    expect(area(mesh)).toBeCloseTo(expected, 9);
  }
  expect(largest(fine.faces, (face) => area({ ...fine, faces: [face] }))).toBeLessThanOrEqual(0.05);
});

test('a ring that crosses itself, repeats places or has some in a row is a disc all the same', () => {
  const random = seeded(1);
  for (let round = 0; round < 200; round++) {
    const count = 3 + (round % 20);
    const ring = Array.from({ length: 2 * count }, () => Math.floor(5 * random()));
    expect(topology(meshOfDisc(discOf(ring)))).toMatchObject(discWith(count));
  }
});
