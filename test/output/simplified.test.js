import { expect, test } from 'vitest';
import { distancesTo, mean, topology } from '../support/meshes.js';
import { ground, LENGTHS } from '../support/projects.js';
import { meshOf } from '../support/run.js';
import { sheet, shuffled } from '../support/shapes.js';

const HILLS = ground([-40, -40, 130, 110]);
const shapeOf = (mesh) => ({ ...topology(mesh), boundary: undefined });

test('the surface stays within the error, keeps its border, and shows no seams', async () => {
  const [full, simple] = [await meshOf(HILLS, LENGTHS), await meshOf(HILLS, { ...LENGTHS, simplify: 0.05 })];
  expect(simple.faces.length).toBeLessThan(full.faces.length / 8);
  expect(shapeOf(simple)).toEqual(shapeOf(full));
  const places = (mesh) =>
    topology(mesh)
      .boundary.map((vertex) => vertex.slice(0, 3).join())
      .sort();
  expect(places(simple)).toEqual(places(full));
  expect(
    mean(distancesTo(simple, shuffled(full.vertices).slice(0, 2000), 1), (distance) => distance <= 0.05),
  ).toBeGreaterThan(0.99);

  const cell = 128 * LENGTHS.voxel;
  const nearLines = (shift) =>
    simple.vertices.filter((vertex) =>
      [0, 1].some((axis) => Math.abs(((vertex[axis] + 1.5 * cell - shift) % cell) - cell / 2) < 1.5),
    ).length;
  expect(nearLines(0)).toBeLessThan(1.5 * mean([5, 10, 15], nearLines));
});

test('a painted disc on level ground keeps its outline', async () => {
  const points = sheet(40_000).map((point) => [
    ...point,
    Math.hypot(point[0] - 0.5, point[1] - 0.5) < 0.25 ? 255 : 0,
    0,
    0,
  ]);
  const mesh = await meshOf(
    points,
    { simplify: 0.01 },
    { names: ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'] },
  );
  const errors = mesh.faces.map((face) => {
    const [x, y, red] = [0, 1, 6].map((part) => mean(face, (index) => mesh.vertices[index][part]));
    const outside = Math.hypot(x - 0.5, y - 0.5) - 0.25;
    return Math.abs(outside) < 0.02 ? 0 : Math.abs(red / 255 - (outside < 0));
  });
  expect(Math.max(...errors)).toBeLessThan(0.15);
  expect(mesh.faces.length).toBeLessThan(5000);
});
