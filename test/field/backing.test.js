// Surface is kept only where the points back it. The voxel is 1 throughout.

import { expect, test } from 'vitest';
import { crossings } from '../support/crossings.js';
import { scratch } from '../support/files.js';
import { area, hash, largest, mean, topology } from '../support/meshes.js';
import { meshOf } from '../support/run.js';
import { box, chaos, direction, seeded, sheet, shuffled, sphere } from '../support/shapes.js';

const UNIT = { voxel: 1, support: 2.5, smooth: 0 };
const bare = (points) => points.map((point) => point.slice(0, 3));
const floor = (side, spacing = 0.7, seed = 1) =>
  sheet(Math.round((side / spacing) ** 2), { corner: [-side / 2, -side / 2, 0], size: [side, side], seed });
const fromMiddle = ([x, y]) => Math.hypot(x, y);
const withHole = (points, radius) => points.filter((point) => fromMiddle(point) > radius);

test('a rim follows the border of the points, and not the lattice', async () => {
  const grid = Array.from({ length: 10_000 }, (_, at) => [
    0.6 * (at % 100) - 30,
    0.6 * Math.floor(at / 100) - 30,
    0,
    0,
    0,
    1,
  ]);
  const { boundary } = topology(
    await meshOf(
      grid.filter((point) => fromMiddle(point) < 25),
      UNIT,
    ),
  );
  const radius = mean(boundary, fromMiddle);
  expect(Math.abs(radius - 25)).toBeLessThan(0.7);
  // Stairs of whole voxels would be 0.3 off on average.
  expect(mean(boundary, (vertex) => Math.abs(fromMiddle(vertex) - radius))).toBeLessThan(0.2);
});

test.each([
  [0, false],
  [2, false],
  [3.8, false],
  [4.4, undefined],
  [5, true],
  [7, true],
])('a hole of radius %s either closes or stays wide, and the report counts what closes it', async (radius, isOpen) => {
  const points = withHole(floor(24), radius);
  const mesh = await meshOf(points, { ...UNIT, report: scratch()('fit.json') });
  const rim = topology(mesh).boundary.filter((vertex) => fromMiddle(vertex) < 9);
  expect(rim.length === 0 || rim.length >= 16).toBe(true);
  if (isOpen !== undefined) expect(rim.length > 0).toBe(isOpen);
  const gaps = mesh.vertices.map(([x, y]) => -largest(points, (point) => -Math.hypot(point[0] - x, point[1] - y)));
  const areaBeyond = (gap) =>
    mesh.faces.reduce(
      (sum, face) => sum + (area({ ...mesh, faces: [face] }) * face.filter((at) => gaps[at] > gap).length) / 3,
      0,
    );
  expect(mesh.summary.report.madeUpArea).toBeGreaterThanOrEqual(areaBeyond(1.5));
  expect(mesh.summary.report.madeUpArea).toBeLessThanOrEqual(areaBeyond(1));
});

test.each([1.8, 2.1])('a support of %s closes no wider holes than the usual one', async (support) => {
  const { boundary } = topology(await meshOf(withHole(floor(40), 5), { ...UNIT, support }));
  expect(boundary.filter((vertex) => fromMiddle(vertex) < 7).length).toBeGreaterThan(16);
});

test.each([2, 3.5, 5])(
  'points %s voxels apart beside dense ones make one whole sheet, with nothing made up',
  async (spacing) => {
    const points = [...floor(120, spacing), ...floor(30, 0.7, 2)];
    const mesh = await meshOf(points, { ...UNIT, report: scratch()('fit.json') });
    expect(topology(mesh)).toMatchObject({ components: 1, euler: 1 });
    expect(largest(mesh.vertices, ([x, y]) => Math.max(Math.abs(x), Math.abs(y)) - 60)).toBeLessThan(2 * spacing);
    expect(mesh.summary.report.madeUpArea).toBeLessThan(0.02 * area(mesh));
  },
);

test('stray points grow nothing, even with no least area', async () => {
  const strays = chaos(60, { side: 50 }).filter((point) => Math.abs(point[2]) > 2);
  const mesh = await meshOf([...floor(50), ...strays], { ...UNIT, minArea: 0 });
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 1 });
  expect(largest(mesh.vertices, ([, , z]) => Math.abs(z))).toBeLessThan(0.3);
});

test.each([3, 6, 12])('a lone patch %s voxels wide stays that wide, wherever it lies on the lattice', async (side) => {
  for (const shift of [0, 2, 4]) {
    const patch = floor(side).map(([x, y, ...rest]) => [x + shift, y + shift, ...rest]);
    const { vertices } = await meshOf([...patch, ...floor(30).map((point) => point.with(2, -60))], {
      ...UNIT,
      minArea: 0,
    });
    const beyond = ([x, y, z]) => (z < -30 ? 0 : Math.max(Math.abs(x - shift), Math.abs(y - shift)) - side / 2);
    expect(largest(vertices, beyond)).toBeLessThan(1.5);
  }
});

test('a wire has no wings', async () => {
  const wire = Array.from({ length: 200 }, (_, at) => [0.2 * at - 20, 0.3, 15, 0, 0, 1]);
  const { vertices } = await meshOf([...floor(50), ...wire], { ...UNIT, minArea: 0 });
  expect(largest([[0, 0.3], ...vertices.filter(([, , z]) => z > 1)], ([, y]) => Math.abs(y - 0.3))).toBeLessThan(1.5);
});

/** A ball of leaves, with ground that gets a quarter of the points under it. */
function tree() {
  const random = seeded(3);
  const leaves = Array.from({ length: 2500 }, () => {
    const radius = 10 * Math.cbrt(random());
    return direction(random).map((part, axis) => radius * part + (axis === 2 ? 17 : 0));
  });
  return [...leaves, ...bare(floor(60)).filter((point, at) => fromMiddle(point) > 10 || at % 4 === 0)];
}

test('foliage is one smooth, closed crown, over whole ground', async () => {
  const mesh = await meshOf(tree(), { ...UNIT, orient: 'up' });
  const { boundary, ...counts } = topology(mesh);
  expect(counts).toMatchObject({ components: 2, euler: 3 });
  expect(boundary.filter((vertex) => fromMiddle(vertex) < 25)).toEqual([]);
  const crown = mesh.vertices.filter(([, , z]) => z > 2);
  expect(largest(crown, ([x, y, z]) => Math.abs(Math.hypot(x, y, z - 17) - 10))).toBeLessThan(2.5);
});

/** Boxes and balls of a few voxels on a floor, with noise. */
function clutter(seed) {
  const random = seeded(seed);
  const things = Array.from({ length: 14 }, (_, at) => {
    const [size, place] = [2 + 6 * random(), [36 * random() - 18, 36 * random() - 18, 4 * random()]];
    const shape =
      at % 2
        ? box(12 * size ** 2, { size: [size, size / 3, size], seed })
        : sphere(6 * size ** 2, { radius: size / 2, seed });
    return shape.map((point) => point.map((value, axis) => value + (place[axis] ?? 0)));
  });
  return [...floor(44), ...things.flat()].map((point) =>
    point.map((value, at) => value + (at < 3 ? 0.2 * (random() - 0.5) : 0)),
  );
}

test.each([1, 2])('clutter %i does not pass through itself, with normals or without', async (seed) => {
  for (const points of [clutter(seed), bare(clutter(seed))]) {
    const mesh = await meshOf(points, UNIT);
    expect(crossings(mesh, 1)).toBe(0);
    // The check does see a fold.
    for (const vertex of mesh.vertices.filter((_, at) => at % 7 === 0)) vertex[0] += 2;
    expect(crossings({ ...mesh, faces: mesh.faces.slice(0, 3000) }, 1)).toBeGreaterThan(0);
  }
});

test.each([2.5, 3.4, 6, 12])(
  'crowns, sparse points and creases are the same in any tiles at a support of %s',
  async (support) => {
    const moved = bare(clutter(3)).map(([x, y, z]) => [x + 60, y, z]);
    const points = [...tree(), ...moved, ...bare(floor(200, 4.5, 4))];
    const options = { ...UNIT, support, sensor: [20, 0, 80], confidence: true };
    const whole = await meshOf(points, options);
    expect(hash((await meshOf(shuffled(points), { ...options, tile: 32 })).bytes)).toBe(hash(whole.bytes));
  },
);

test('a rail under a table top does not notch it', async () => {
  const top = floor(24).map((point) => point.with(2, 0.4));
  const rail = sheet(200, { corner: [-8, -5, 0], size: [16, 3.5] }).map(([x, z]) => [x, 0.4, z, 0, -1, 0]);
  const { vertices } = await meshOf([...top, ...rail], UNIT);
  const gap = ([x, y, z]) => -largest(vertices, (vertex) => -Math.hypot(vertex[0] - x, vertex[1] - y, vertex[2] - z));
  // On a whole plane, no point is farther from a vertex than half a cell's diagonal.
  expect(largest(top, (point) => (fromMiddle(point) < 8 ? gap(point) : 0))).toBeLessThan(0.8);
});
