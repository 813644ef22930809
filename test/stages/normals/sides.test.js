// Which side a scan was seen from, with no flags.

import { expect, test } from 'vitest';
import { ply } from '../../support/files.js';
import { readGlb } from '../../support/gltf.js';
import { dot, hash, largest, mean, topology, volume } from '../../support/meshes.js';
import { meshBytes, meshOf } from '../../support/run.js';
import { box, direction, seeded, sheet, shuffled, sphere } from '../../support/shapes.js';

const bare = (points) => points.map((point) => point.slice(0, 3));
const moved = (points, by) => points.map((point) => point.map((value, at) => value + (by[at] ?? 0)));
const yUp = (points) => points.map(([x, y, z, ...rest]) => [x, z, -y, ...rest]);
const shareFacing = ({ vertices }, wayAt) => mean(vertices, (vertex) => dot(vertex.slice(3, 6), wayAt(vertex)) > 0);

const SHELL = box(60_000, { size: [8, 6, 3] });
const PILLARS = [-2, 0, 2].flatMap((x) =>
  moved(
    box(2800, { size: [0.6, 0.6, 3], seed: 5 + x }).filter((point) => point[5] === 0),
    [x, 0.5, 0],
  ),
);
const FURNISHED = bare([
  ...SHELL.filter(([x, y]) => [-2, 0, 2].every((at) => Math.max(Math.abs(x - at), Math.abs(y - 0.5)) > 0.3)),
  ...PILLARS,
]);

function scannedFrom(stations, count) {
  const random = seeded(3);
  return stations.flatMap((station) =>
    Array.from({ length: count }, () => {
      const way = direction(random);
      const range = Math.min(...way.map((part, axis) => (Math.sign(part) * [4, 3, 1.5][axis] - station[axis]) / part));
      return way.map((part, axis) => 50 + station[axis] + part * range);
    }),
  );
}

test.for([
  ['an even sample of a bare box is a solid', bare(SHELL), {}, 1],
  ['with pillars it is a room', FURNISHED, {}, -1],
  [
    'scanned from stations it is a room',
    scannedFrom(
      [
        [-2, 0, 0],
        [2, 1, 0],
      ],
      30_000,
    ),
    {},
    -1,
  ],
  ['it is a room on request', bare(SHELL), { orient: 'inward' }, -1],
  ['any mesh can be flipped', SHELL, { flip: true }, -1],
])('%s', async ([, points, options, sign]) => {
  expect((sign * volume(await meshOf(points, options))) / (8 * 6 * 3)).toBeCloseTo(1, 1);
});

test('sides do not depend on the tiles or the order', async () => {
  expect(hash((await meshOf(shuffled(FURNISHED), { tile: 32 })).bytes)).toBe(hash((await meshOf(FURNISHED)).bytes));
});

test('a tunnel faces its road, and is not called airborne', async () => {
  const mesh = await meshOf(bare(box(50_000, { size: [30, 6, 4] }).filter((point) => point[3] === 0)));
  expect(shareFacing(mesh, ([, y, z]) => [0, -y, -z])).toBeGreaterThan(0.99);
  expect(mesh.notices.join()).not.toMatch(/air/);
});

test('a ceiling that touches nothing faces the street below it', async () => {
  const mesh = await meshOf(
    bare([...sheet(20_000, { size: [20, 10] }), ...sheet(6000, { corner: [5, 0, 4], size: [6, 10] })]),
  );
  expect(shareFacing(mesh, ([, , z]) => [0, 0, 2 - z])).toBe(1);
});

const HILLS = sheet(10_000, { corner: [5, 5, 0], size: [10, 10] }).map(([x, y]) => [x, y, 20 + Math.sin(x) / 2]);

test('terrain with y up faces y, and stands upright in GLB when that is said', async () => {
  expect(shareFacing(await meshOf(yUp(HILLS)), () => [0, 1, 0])).toBe(1);
  const own = await meshOf(yUp(HILLS), { up: 'y' });
  expect([own.summary.settings.orient, Math.round(mean(own.vertices, ([, y]) => y))]).toEqual(['up', 20]);
  expect(own.header).toMatch(/^comment up y$/m);
  const glb = await readGlb((await meshBytes(ply(yUp(HILLS)), { up: 'y', format: 'glb' })).bytes);
  expect([shareFacing(glb, () => [0, 0, 1]), Math.round(mean(glb.vertices, ([, , z]) => z))]).toEqual([1, 20]);
  expect(shareFacing(await meshOf(HILLS, { up: '-z' }), () => [0, 0, -1])).toBe(1);
});

test('a depth image faces its camera, and a grid of heights the sky', async () => {
  const cells = Array.from({ length: 10_000 }, (_, at) => [(at % 100) / 100 - 0.5, Math.floor(at / 100) / 100 - 0.5]);
  const depthOf = (u, v) => 2 + 0.2 * Math.sin(5 * u) + 0.1 * v;
  const image = cells.map(([u, v]) => [u, v, 1].map((part) => part * depthOf(u, v)));
  expect(shareFacing(await meshOf(image), () => [0, 0, -1])).toBeGreaterThan(0.99);
  expect(shareFacing(await meshOf(cells.map(([u, v]) => [u, v, depthOf(u, v)])), () => [0, 0, 1])).toBeGreaterThan(
    0.99,
  );
});

const BALL = sphere(10_000);

test.for([
  ['of mixed signs', BALL.map((point, index) => point.map((value, at) => (at > 2 && index % 2 ? -value : value))), 1],
  ['mostly inward', BALL.map((point, index) => point.map((value, at) => (at > 2 && index % 4 ? -value : value))), -1],
  ['all alike', BALL.map((point) => [...point.slice(0, 3), 0, 0, 1]), 1],
])('given normals %s are repaired, unless they are to be kept', async ([, points, sign]) => {
  const mesh = await meshOf(points);
  expect([mesh.summary.closed, Math.sign(volume(mesh))]).toEqual([true, sign]);
  expect(mesh.notices.join()).toMatch(/repaired.*--orient given/);
  expect((await meshOf(points, { orient: 'given' })).summary).toMatchObject({
    closed: false,
    settings: { orient: 'given' },
  });
});

test('a box without normals has sharp edges, and is closed', async () => {
  const mesh = await meshOf(bare(box(40_000)));
  const offBox = (vertex) =>
    Math.abs(Math.max(...vertex.slice(0, 3).map(Math.abs)) - 0.5) / mesh.summary.settings.voxel;
  expect(volume(mesh)).toBeCloseTo(1, 3);
  expect(topology(mesh)).toMatchObject({ euler: 2, boundaryEdges: 0 });
  expect(mean(mesh.vertices, offBox)).toBeLessThan(0.005);
  // Only a corner with a gap in its points can bulge.
  expect(mesh.vertices.filter((vertex) => offBox(vertex) > 0.15).length).toBeLessThan(8);
  expect(largest(mesh.vertices, offBox)).toBeLessThan(1.2);
});
