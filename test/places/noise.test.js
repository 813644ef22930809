// Thick layers, overlapping passes, scan lines and other samples that are not one thin sheet.

import { expect, test } from 'vitest';
import { info } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { area, hash, largest, mean, parsePly, topology } from '../support/meshes.js';
import { batchHash, exported, exportHash, opened } from '../support/projects.js';
import { meshOf } from '../support/run.js';
import { chaos, seeded, sheet, shuffled } from '../support/shapes.js';

const ONE_SHEET = { components: 1, euler: 1 };
const bare = (points) => points.map((point) => point.slice(0, 3));

function thick(count, deviation, seed = 1) {
  const random = seeded(seed + 10);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return sheet(count, { size: [10, 10], seed }).map(([x, y]) => [x, y, deviation * normal()]);
}

test('a layer many spacings thick is one smooth sheet, for any tiles', async () => {
  const points = thick(40_000, 0.12);
  const mesh = await meshOf(points);
  expect(topology(mesh)).toMatchObject(ONE_SHEET);
  expect(mean(mesh.vertices, ([, , z]) => Math.abs(z))).toBeLessThan(0.015);
  expect(hash((await meshOf(shuffled(points), { tile: 32 })).bytes)).toBe(hash(mesh.bytes));
});

const [LOWER, UPPER] = [0, 0.03].map((z, seed) => sheet(10_000, { corner: [0, 0, z], seed: seed + 1 }));

test.for([
  ['with normals', [...LOWER, ...UPPER]],
  ['without', bare([...LOWER, ...UPPER])],
])('two passes %s are one sheet between them', async ([, points]) => {
  const mesh = await meshOf(points);
  expect(topology(mesh)).toMatchObject(ONE_SHEET);
  expect(mean(mesh.vertices, ([, , z]) => Math.abs(z - 0.015))).toBeLessThan(0.004);
});

test.for([{}, { smooth: 0.06 }])('a thin wall that was seen from both sides stays two, with %o', async (options) => {
  const mesh = await meshOf([...LOWER.map((point) => point.with(5, -1)), ...UPPER], options);
  const inner = mesh.vertices.filter(([x, y]) => Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) < 0.4);
  expect(area(mesh)).toBeGreaterThan(1.9);
  expect(largest(inner, (vertex) => Math.abs(vertex[2] - (vertex[5] > 0 ? 0.03 : 0)))).toBeLessThan(0.002);
});

test('a project does not stay rough because its first frame was clean', async () => {
  const project = await opened(scratch()('site'));
  const frames = [thick(8000, 0), thick(12_000, 0.08, 2)].map((points) => ply(points));
  expect((await project.add(frames[0])).settings.smooth).toBe(0);
  const { voxel, support, minArea } = (await project.add(frames[1])).settings;
  const { vertices } = parsePly((await exported(project)).bytes);
  expect(mean(vertices, ([, , z]) => Math.abs(z))).toBeLessThan(0.01);
  expect(await exportHash(project)).toBe(await batchHash(frames, { voxel, support, minArea }));
});

test('rings far apart make a tube', async () => {
  const points = Array.from({ length: 7000 }, (_, at) => [
    20 * Math.cos(at * 0.002 * Math.PI),
    20 * Math.sin(at * 0.002 * Math.PI),
    10 * Math.floor(at / 1000),
  ]);
  const mesh = await meshOf(points);
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 0 });
  expect(area(mesh) / (2 * Math.PI * 20 * 60)).toBeCloseTo(1, 0);
});

test('a line has no surface, and a solid gets a note', async () => {
  await expect(meshOf(Array.from({ length: 5000 }, (_, at) => [at, 2 * at, 0.3 * at]))).rejects.toThrow(
    /along one line/,
  );
  const notices = [];
  await info(ply(bare(chaos(30_000))), { onNotice: (notice) => notices.push(notice) });
  expect(notices.join()).toMatch(/fill a volume/);
});
