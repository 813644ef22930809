import { expect, test } from 'vitest';
import { largest, topology } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { sphere } from '../../support/shapes.js';

const placesOf = ({ vertices }) => vertices.map((vertex) => vertex.slice(0, 3).join());

test('caps continue a ball, and no scanned vertex moves', async () => {
  const points = sphere(20_000).filter(([x, , z]) => z < 0.9 && x > -0.97);
  const [open, solid] = [await meshOf(points), await meshOf(points, { solid: true })];
  expect(topology(solid)).toMatchObject({ boundaryEdges: 0, euler: 2 });
  const kept = new Set(placesOf(solid));
  expect(placesOf(open).filter((place) => !kept.has(place))).toEqual([]);
  expect(largest(solid.vertices, ([x, y, z]) => Math.abs(Math.hypot(x, y, z) - 1))).toBeLessThan(0.03);
  expect(solid.summary.volume).toBeCloseTo((4 * Math.PI) / 3, 1);
});
