import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { worldPlace } from '../../../src/core/lattice.ts';
import { distancesTo, faceNormal, hash, largest, mean, parsePly, topology } from '../../support/meshes.js';
import { dataPath, meshBytes, meshOf } from '../../support/run.js';
import { spanOf } from '../../support/samples.js';
import { seeded, sheet } from '../../support/shapes.js';

const method = 'heightfield';
const hills = (x, y) => 0.5 * Math.sin(x) * Math.cos(0.7 * y);
const offHills = ([x, y, z]) => Math.abs(z - hills(x, y));
const ground = (count) => sheet(count, { size: [10, 10] }).map(([x, y]) => [x, y, hills(x, y)]);
const isIn = ([x, y], [middleX, middleY, radius]) => Math.hypot(x - middleX, y - middleY) < radius;
const without = (points, ...discs) => points.filter((point) => !discs.some((disc) => isIn(point, disc)));
const covers = (mesh, [x, y]) => mesh.vertices.some((vertex) => isIn(vertex, [x, y, 0.2]));

describe.for(['imq', 'wendland'])('with the %s kernel', (kernel) => {
  // The points stand on nodes of the mesh, so that vertices show the field's own values.
  const random = seeded(2);
  const rough = Array.from({ length: 1600 }, (_, at) =>
    [at % 40, Math.floor(at / 40)].map((step) => worldPlace(2 * step, 0.125)),
  ).map(([x, y]) => [x, y, hills(x, y) + 0.1 * (random() - 0.5)]);

  test('it passes through its data', async () => {
    const mesh = await meshOf(rough, { method, kernel, voxel: 0.125 });
    const inner = rough.filter(([x, y]) => x > 0 && y > 0 && x < 9.5 && y < 9.5);
    expect(largest(distancesTo(mesh, inner, 0.1), Number)).toBeLessThan(1e-5);
  });

  test('least squares come nearer the truth under noise', async () => {
    const error = async (interpolate) =>
      mean((await meshOf(rough, { method, kernel, interpolate })).vertices, offHills);
    expect(await error('none')).toBeLessThan(0.8 * (await error('all')));
  });
});

test('holes are filled by size or by a point inside, and the others stay', async () => {
  const [small, large] = [
    [3, 3, 0.7],
    [7, 6, 1.5],
  ];
  const points = without(ground(10_000), small, large);
  for (const [options, filled] of [
    [{}, [false, false]],
    [{ fill: 2 }, [true, false]],
    [{ fillAt: [7, 6] }, [false, true]],
    [{ fill: 4 }, [true, true]],
  ]) {
    const mesh = await meshOf(points, { method, ...options });
    expect([covers(mesh, small), covers(mesh, large)]).toEqual(filled);
    expect(topology(mesh)).toMatchObject({ components: 1, euler: filled.filter(Boolean).length - 1 });
    expect(largest(mesh.vertices, offHills)).toBeLessThan(0.25);
  }
});

test('tiles and threads leave no trace', async () => {
  const points = without(ground(20_000), [5, 5, 1.2]);
  const whole = await meshOf(points, { method, fill: 3, threads: 1 });
  const tiled = await meshOf(points, { method, fill: 3, tile: 32 });
  expect(tiled.summary.tiles).toBeGreaterThan(whole.summary.tiles);
  expect(hash(tiled.bytes)).toBe(hash(whole.bytes));
});

test.for([
  ['-x', [-1, 0, 0], ([x, y, z]) => [-z, y, x], ([x, y, z]) => [z, y, -x]],
  [
    [0, 3, 4],
    [0, 0.6, 0.8],
    ([x, y, z]) => [x, 0.8 * y + 0.6 * z, 0.8 * z - 0.6 * y],
    ([x, y, z]) => [x, 0.8 * y - 0.6 * z, 0.8 * z + 0.6 * y],
  ],
])('a range image seen along %s faces its viewer', async ([view, towards, turn, turnBack]) => {
  const mesh = await meshOf(ground(10_000).map(turn), { method, view });
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 1 });
  expect(mean(mesh.vertices.map(turnBack), offHills)).toBeLessThan(0.002);
  const facing = (face) => faceNormal(mesh, face).reduce((sum, part, axis) => sum + part * towards[axis], 0);
  expect(mesh.faces.every((face) => facing(face) > 0)).toBe(true);
});

test('discs cut from a range image are filled to within 5% of its depth', async (context) => {
  const text = readFileSync(dataPath(context, 'scans/bunny_range/bun000.ply'), 'utf8');
  const points = text
    .split('end_header\n')[1]
    .split('\n', Number(/element vertex (\d+)/.exec(text)[1]))
    .map((line) => line.trim().split(' ').map(Number));
  const discs = [
    [0.01, 0.09, 0.012],
    [-0.04, 0.09, 0.01],
    [-0.01, 0.06, 0.008],
    [-0.07, 0.125, 0.007],
  ];
  const mesh = await meshOf(without(points, ...discs), { method, fillAt: discs.map((disc) => disc.slice(0, 2)) });
  for (const disc of discs) {
    const patch = mesh.vertices.filter((vertex) => isIn(vertex, disc));
    const cut = points.filter((point) => isIn(point, disc));
    const across = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const pairs = cut.map((point) => [point, patch.reduce((a, b) => (across(a, point) < across(b, point) ? a : b))]);
    expect(cut.length).toBeGreaterThan(200);
    expect(largest(pairs, ([point, vertex]) => across(point, vertex))).toBeLessThan(0.001);
    expect(largest(pairs, ([point, vertex]) => Math.abs(point[2] - vertex[2]))).toBeLessThan(0.05 * spanOf(points, 2));
  }
});

test('the ground of Delft is one sheet with no hole under any building', async (context) => {
  const options = { method, classes: [2], fill: 40, memory: '512M' };
  const { bytes, summary } = await meshBytes(dataPath(context, 'scans/delft_ahn3'), options);
  expect(summary.tiles).toBeGreaterThan(1);
  expect(topology(parsePly(bytes))).toMatchObject({ components: 1, euler: 1 });
});
