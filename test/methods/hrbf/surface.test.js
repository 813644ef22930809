import fc from 'fast-check';
import { expect, test } from 'vitest';
import { area, dot, faceNormal, largest, mean, topology, volume } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { box, chaos, sheet, sphere, torus } from '../../support/shapes.js';

const CLOSED = { components: 1, boundaryEdges: 0 };

test('a random sample of a sphere gives that sphere, closed and facing out', async () => {
  const mesh = await meshOf(sphere(20_000));
  const { voxel } = mesh.summary.settings;
  expect(topology(mesh)).toMatchObject({ ...CLOSED, euler: 2 });
  expect(volume(mesh) / ((4 / 3) * Math.PI)).toBeCloseTo(1, 2);
  // The uncorrected field would be ρ²/14 off, which is 0.015 voxels here.
  const error = ([x, y, z]) => Math.abs(Math.hypot(x, y, z) - 1);
  expect(mean(mesh.vertices, error)).toBeLessThan(0.004 * voxel);
  expect(largest(mesh.vertices, error)).toBeLessThan(0.05 * voxel);
  expect(largest(mesh.vertices, (vertex) => 1 - dot(vertex, vertex.slice(3)))).toBeLessThan(0.002);
});

test('a torus keeps its hole', async () => {
  const mesh = await meshOf(torus(30_000));
  expect(topology(mesh)).toMatchObject({ ...CLOSED, euler: 0 });
  const error = ([x, y, z]) => Math.abs(Math.hypot(Math.hypot(x, y) - 1, z) - 0.35);
  expect(mean(mesh.vertices, error)).toBeLessThan(mesh.summary.settings.voxel / 100);
});

test.each([0.4, 1, 4, 12])('a voxel of %s spacings leaves no pinholes', async (ratio) => {
  const mesh = await meshOf(sphere(12_000), { voxel: ratio * Math.sqrt((4 * Math.PI) / 12_000) });
  expect(topology(mesh)).toMatchObject({ ...CLOSED, euler: 2 });
});

test('supports widen where a sample thins out', async () => {
  const points = sphere(40_000).filter((point, index) => point[2] > 0 || index % 4 === 0);
  expect(topology(await meshOf(points))).toMatchObject({ ...CLOSED, euler: 2 });
});

test('a box with faces at round coordinates is closed, with sharp corners', async () => {
  const mesh = await meshOf(box(40_000, { size: [2, 1, 1] }), { voxel: 0.025 });
  expect(topology(mesh)).toMatchObject({ ...CLOSED, euler: 2 });
  expect(volume(mesh)).toBeCloseTo(2, 3);
  for (const corner of [
    [1, 0.5, 0.5],
    [-1, 0.5, -0.5],
  ]) {
    const gap = (vertex) => Math.hypot(...corner.map((value, axis) => vertex[axis] - value));
    expect(-largest(mesh.vertices, (vertex) => -gap(vertex))).toBeLessThan(0.001);
  }
});

test('an open sheet keeps its hole and invents nothing', async () => {
  const points = sheet(20_000).filter(([x, y]) => Math.hypot(x - 0.5, y - 0.5) > 0.2);
  const mesh = await meshOf(points);
  const { support } = mesh.summary.settings;
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 0 });
  const beyond = ([x, y]) => Math.max(-x, -y, x - 1, y - 1, 0.2 - Math.hypot(x - 0.5, y - 0.5));
  expect(largest(mesh.vertices, beyond)).toBeLessThan(0.4 * support);
  const flipped = mesh.faces.filter((face) => !(faceNormal(mesh, face)[2] > 0));
  expect(area({ ...mesh, faces: flipped })).toBeLessThan(1e-4);
});

test('any field at all gives clean topology, the same for any tile size', async () => {
  const clouds = fc.record({
    seed: fc.nat(),
    count: fc.integer({ min: 4000, max: 12_000 }),
    support: fc.constantFrom(1.8, 2.5),
  });
  const property = fc.asyncProperty(clouds, async ({ seed, count, support }) => {
    const points = chaos(count, { side: 24, seed });
    const options = { voxel: 1, support, minArea: 10, smooth: 0 };
    const mesh = await meshOf(points, options);
    expect(topology(mesh).boundaryEdges).toBeGreaterThan(0);
    expect((await meshOf(points, { ...options, tile: 32 })).bytes.equals(mesh.bytes)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 6 });
});

test('a scan at a northing of 5,400,000 is as accurate as at the origin, in doubles', async () => {
  const centre = [500_000, 5_400_000, 250];
  const [near, far] = [await meshOf(sphere(20_000)), await meshOf(sphere(20_000, { centre }))];
  expect(near.header).toContain('property float x');
  expect(far.header).toContain('property double x');
  const error = (vertex) => Math.abs(Math.hypot(...centre.map((value, axis) => vertex[axis] - value)) - 1);
  expect(mean(far.vertices, error)).toBeLessThan(
    1.1 * mean(near.vertices, ([x, y, z]) => Math.abs(Math.hypot(x, y, z) - 1)),
  );
});

test('a stray point 1,000 km away changes nothing', async () => {
  const points = sphere(3000);
  const options = { voxel: 0.1, support: 0.25, tile: 32 };
  const [clean, strayed] = [
    await meshOf(points, options),
    await meshOf([...points, [1e6, -1e6, 1e6, 0, 0, 1]], options),
  ];
  expect(strayed.faces).toEqual(clean.faces);
});

test('crumbs go and a small detached building stays, judged whole across tiles', async () => {
  const ground = sheet(40_000, { size: [20, 20] });
  // Each straddles the corner of four tiles, at the origin or one brick from it.
  const shed = sheet(400, { corner: [-1, -1, 3], size: [2, 2] });
  const crumb = sheet(3, { corner: [4.4, 4.4, 6], size: [0.1, 0.1] });
  const points = [...ground, ...shed, ...crumb];
  const options = { voxel: 0.14, tile: 32 };
  const heights = (mesh) => [...new Set(mesh.vertices.map((vertex) => Math.round(vertex[2]) + 0))].sort();
  expect(heights(await meshOf(points, options))).toEqual([0, 3]);

  const all = await meshOf(points, { ...options, minArea: 0 });
  const shedArea = area({ ...all, faces: all.faces.filter(([first]) => Math.round(all.vertices[first][2]) === 3) });
  expect(heights(await meshOf(points, { ...options, minArea: 0.98 * shedArea }))).toEqual([0, 3]);
  expect(heights(await meshOf(points, { ...options, minArea: 1.02 * shedArea }))).toEqual([0]);
});
