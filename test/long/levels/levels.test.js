// Scans whose density varies get several levels of lattice, in one mesh without cracks.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { info, reconstruct } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { area, distancesTo, hash, largest, parsePly, topology } from '../../support/meshes.js';
import { bare, batchHash } from '../../support/projects.js';
import { meshBytes, meshOf, streamOf } from '../../support/run.js';
import { direction, seeded, sheet, shuffled, sphere, torus } from '../../support/shapes.js';

const onSphere = (u, v) => {
  const normal = [Math.cos(u) * Math.cos(v), Math.sin(u) * Math.cos(v), Math.sin(v)];
  return { point: [...normal, ...normal], stretch: Math.cos(v) };
};
const onTorus = (u, v) => {
  const normal = [Math.cos(v) * Math.cos(u), Math.cos(v) * Math.sin(u), Math.sin(v)];
  const ring = 1 + 0.35 * Math.cos(v);
  return { point: [ring * Math.cos(u), ring * Math.sin(u), 0.35 * Math.sin(v), ...normal], stretch: ring / 1.35 };
};

/** Points round a spot of the shape, in ever smaller squares. Each adds points, so the density rises towards the spot. */
function spot(shape, [u, v], widths, count, random) {
  return widths.flatMap((width) =>
    Array.from({ length: count }, () => shape(u + width * (random() - 0.5), v + width * (random() - 0.5)).point),
  );
}

const halvings = (first, count, step = 2) => Array.from({ length: count }, (_, at) => first / step ** at);

// The even part has 1,600 points a unit of area, and the densest 16 million or more.
const DENSITIES = {
  smoothly: [halvings(2, 15, Math.SQRT2), 3000],
  'in steps': [[1, 0.1, 0.02], 8000],
  'in one step': [[0.04], 30_000],
};

test.each(
  Object.keys(DENSITIES).flatMap((way) => [
    ['sphere', way],
    ['torus', way],
  ]),
)('a %s whose density varies 10,000 to 1 %s is closed, with its genus', async (name, way) => {
  const [shape, even, euler] = name === 'sphere' ? [onSphere, sphere(20_000), 2] : [onTorus, torus(22_000), 0];
  const mesh = await meshOf([...even, ...spot(shape, [0.4, 0.2], ...DENSITIES[way], seeded(3))]);
  expect(mesh.summary.levels.count).toBeGreaterThanOrEqual(5);
  expect(topology(mesh)).toMatchObject({ components: 1, euler, boundaryEdges: 0 });
  const off = ([x, y, z]) =>
    Math.abs(name === 'sphere' ? Math.hypot(x, y, z) - 1 : Math.hypot(Math.hypot(x, y) - 1, z) - 0.35);
  expect(largest(mesh.vertices, off)).toBeLessThan(0.01);
});

/** Spots of random places and densities make a random map of levels. They fade out, so that any hole is a crack. */
function spotted(seed) {
  const random = seeded(seed);
  const spots = Array.from({ length: 5 }, () =>
    spot(
      onSphere,
      [7 * random(), 2 * random() - 1],
      halvings(1.2, 2 + Math.floor(9 * random()), Math.SQRT2),
      1200,
      random,
    ),
  );
  return [...sphere(15_000, { seed }), ...spots.flat()];
}

test.each([1, 2, 3, 4, 5, 6])('random map %i leaves no crack, and any field on it is manifold', async (seed) => {
  const mesh = await meshOf(spotted(seed));
  expect(mesh.summary.levels.count).toBeGreaterThan(2);
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
  const random = seeded(seed);
  const wild = await meshOf(
    spotted(seed).map((point) => [...point.slice(0, 3), ...direction(random)]),
    { orient: 'given', smooth: 0, minArea: 0 },
  );
  expect(wild.summary.levels.count).toBeGreaterThan(2);
  // It throws at any edge or vertex that is not manifold.
  expect(topology(wild).components).toBeGreaterThan(1);
});

test.each([
  ['with normals', (points) => points],
  ['without', bare],
])('the bytes are the same for any tiles, threads, memory and order, %s', async (_, strip) => {
  const points = strip(spotted(7));
  const reference = await meshOf(points);
  expect(topology(reference)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
  for (const options of [{ tile: 32 }, { threads: 1, tile: 4096 }, { memory: '256M' }])
    expect(await batchHash(streamOf(ply(shuffled(points))), options)).toBe(hash(reference.bytes));
});

test('an even scan has one level, --voxel keeps one, and --levels coarsens from it', async () => {
  expect((await meshOf(sphere(30_000))).summary.levels).toBeUndefined();
  const points = [...sheet(100_000, { size: [4, 4] }), ...sheet(6000, { corner: [4, 0, 0], size: [16, 4] })];
  const [uniform, levelled] = [await meshOf(points, { voxel: 0.03 }), await meshOf(points, { voxel: 0.03, levels: 4 })];
  expect(uniform.summary.levels).toBeUndefined();
  expect(levelled.summary.levels.finestVoxel).toBe(0.03);
  expect(levelled.faces.length).toBeLessThan(uniform.faces.length / 2);
  expect(area(levelled)).toBeGreaterThan(78);
});

test('simplifying, splitting, tilesets, the report and the estimate follow the levels', async () => {
  const folder = scratch();
  const file = folder('scan.ply', ply(spotted(8)));
  const whole = await meshBytes(file, { report: folder('report.json') });
  const { triangles } = whole.summary;
  expect(JSON.parse(readFileSync(folder('report.json'))).area).toBeCloseTo(4 * Math.PI, 1);
  expect((await info(file)).estimate.triangles / triangles).toSatisfy((ratio) => ratio > 0.7 && ratio < 1.3);

  const light = parsePly((await meshBytes(file, { simplify: 0.004 })).bytes);
  expect(topology(light)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
  expect(light.faces.length).toBeLessThan(triangles / 5);
  expect(Math.max(...distancesTo(light, bare(sphere(500)), 0.1))).toBeLessThan(0.01);

  const { files } = await reconstruct(file, folder('part.ply'), { split: 1 });
  expect(files.reduce((sum, path) => sum + area(parsePly(readFileSync(path))), 0)).toBeCloseTo(
    area(parsePly(whole.bytes)),
    3,
  );
  expect((await reconstruct(file, folder('tiles/tileset.json'))).tileset.tiles).toBeGreaterThan(1);
});

test('--fill closes a hole in the sparse part and one in the dense part', async () => {
  const holes = [
    [onSphere(1, 0.3).point, 0.04],
    [onSphere(4, 0).point, 0.25],
  ];
  const points = [...sphere(20_000), ...spot(onSphere, [1, 0.3], [0.8, 0.3], 15_000, seeded(2))].filter((point) =>
    holes.every(([middle, radius]) => Math.hypot(...[0, 1, 2].map((axis) => point[axis] - middle[axis])) > radius),
  );
  expect(topology(await meshOf(points)).boundaryEdges).toBeGreaterThan(0);
  expect(topology(await meshOf(points, { fill: 0.7 }))).toMatchObject({ euler: 2, boundaryEdges: 0 });
});
