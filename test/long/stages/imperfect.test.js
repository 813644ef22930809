// Noise, outliers and gaps.

import { expect, test } from 'vitest';
import { hash, largest, mean, topology } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { box, chaos, direction, seeded, sheet, shuffled, sphere } from '../../support/shapes.js';

const CLOSED = { components: 1, euler: 2, boundaryEdges: 0 };
const offSphere = ([x, y, z]) => Math.abs(Math.hypot(x, y, z) - 1);
const confidenceOf = (vertex) => vertex.at(-1);

async function expectOneMesh(points, options, mesh) {
  expect(hash((await meshOf(shuffled(points), { ...options, tile: 32 })).bytes)).toBe(hash(mesh.bytes));
}

test('noise is measured and averaged away, and a clean scan is left alone', async () => {
  const random = seeded(2);
  const clean = sphere(40_000);
  const noisy = clean.map((point) => {
    const [shift, tilt] = [0.03 * (random() + random() - 1), direction(random)];
    return point.map((value, at) => (at < 3 ? value * (1 + shift) : value + 0.9 * tilt[at - 3]));
  });
  const mesh = await meshOf(noisy);
  expect(mesh.summary.settings.smooth).toBeGreaterThan(0);
  expect(topology(mesh)).toMatchObject(CLOSED);
  expect(mean(mesh.vertices, offSphere)).toBeLessThan(0.3 * mean(noisy, offSphere));
  await expectOneMesh(noisy, {}, mesh);
  expect((await meshOf(clean)).summary.settings.smooth).toBe(0);
});

test('outliers leave no surface', async () => {
  const mesh = await meshOf([...sphere(60_000), ...chaos(600, { side: 2.2 })]);
  expect(topology(mesh)).toMatchObject(CLOSED);
  expect(largest(mesh.vertices, offSphere)).toBeLessThan(mesh.summary.settings.voxel);
});

test('a half that is forty times sparser stays whole, for any tile size', async () => {
  const points = sphere(160_000).filter((point, index) => point[0] > 0 || index % 40 === 0);
  const mesh = await meshOf(points);
  expect(topology(mesh)).toMatchObject(CLOSED);
  await expectOneMesh(points, {}, mesh);
});

test('the two sides of a thin plate stay apart', async () => {
  const mesh = await meshOf(box(60_000, { size: [2, 2, 0.03] }), { voxel: 0.02 });
  const inner = mesh.vertices.filter(([x, y]) => Math.max(Math.abs(x), Math.abs(y)) < 0.9);
  expect(topology(mesh)).toMatchObject({ components: 1, boundaryEdges: 0 });
  expect(largest(inner, (vertex) => Math.abs(vertex[2] - 0.015 * Math.sign(vertex[5])))).toBeLessThan(0.001);
});

test('a cover has far fewer centres, and still gives the shape', async () => {
  const points = sphere(30_000);
  const mesh = await meshOf(points, { centers: 'cover' });
  expect(Number(/cover has ([\d,]+)/.exec(mesh.notices.join())[1].replace(',', ''))).toBeLessThan(6000);
  expect(topology(mesh)).toMatchObject(CLOSED);
  expect(mean(mesh.vertices, offSphere)).toBeLessThan(0.1 * mesh.summary.settings.voxel);
  await expectOneMesh(points, { centers: 'cover' }, mesh);
});

test.each([
  { voxel: 0.025, small: 8, large: 40, fill: 12 },
  { voxel: 0.0125, small: 30, large: 70, fill: 40 },
])('fill closes the small cap and leaves the large: %o', async ({ voxel, small, large, fill }) => {
  const points = sphere(Math.round(25 / voxel ** 2)).filter(
    ([x, y, z]) => Math.hypot(x, y) > ((z > 0 ? small : large) * voxel) / 2,
  );
  const options = { voxel, fill: fill * voxel, confidence: true };
  const mesh = await meshOf(points, options);
  const { boundary, euler } = topology(mesh);
  expect(euler).toBe(1);
  expect(largest(boundary, ([, , z]) => z)).toBeLessThan(0);
  expect(largest(boundary, ([x, y]) => (large * voxel) / 2 - Math.hypot(x, y))).toBeLessThan(2 * voxel);
  expect(largest(mesh.vertices, offSphere)).toBeLessThan(voxel / 2);
  const middle = mesh.vertices.filter(([x, y]) => Math.hypot(x, y) < (small * voxel) / 5);
  expect([middle.length > 0, largest(middle, confidenceOf)]).toEqual([true, 0]);
  expect(
    mean(
      mesh.vertices.filter(([, , z]) => Math.abs(z) < 0.5),
      confidenceOf,
    ),
  ).toBeGreaterThan(0.8);
  await expectOneMesh(points, options, mesh);
});

test('fill leaves outer borders alone', async () => {
  const mesh = await meshOf(sheet(10_000), { fill: 0.2 });
  expect(largest(mesh.vertices, ([x, y]) => Math.max(-x, -y, x - 1, y - 1))).toBeLessThan(
    2 * mesh.summary.settings.voxel,
  );
});
