// A place's surface follows from the points near it.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { info } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { las } from '../support/las.js';
import { area, dot, hash, largest, mean, parsePly } from '../support/meshes.js';
import { bare, batchHash, exportHash, opened } from '../support/projects.js';
import { meshBytes, meshOf } from '../support/run.js';
import { box, chaos, direction, seeded, sheet, sphere } from '../support/shapes.js';

const moved = (points, by) => points.map((point) => point.map((value, at) => value + (by[at] ?? 0)));
const shareFacing = (vertices, wayAt) => mean(vertices, (vertex) => dot(vertex.slice(3, 6), wayAt(vertex)) > 0);

function noisy(points, deviation, seed) {
  const random = seeded(seed);
  return points.map(([x, y, z]) => [x, y, z + deviation * Math.sqrt(12) * (random() - 0.5)]);
}

/** Each lies round the origin, with its points about 0.1 apart. */
const PLACES = {
  field: (seed) => bare(sheet(10_000, { corner: [-5, -5, 0], size: [10, 10], seed })),
  thickField: (seed) => noisy(PLACES.field(seed), 0.1, seed),
  ball: (seed) => bare(sphere(8000, { radius: 2.5, seed })),
  underpass: (seed) => bare(box(14_000, { size: [8, 5, 4], seed }).filter((point) => point[3] === 0)),
  thicket: (seed) => bare(chaos(8000, { side: 3, seed })),
};
const LATTICE = { voxel: 0.14, support: 0.35, minArea: 0.7 };
const FAR = [300, 0, 0];

test('far company changes nothing of a place on a given lattice', async () => {
  const kind = fc.constantFrom(...Object.keys(PLACES));
  const own = ({ vertices }) =>
    vertices
      .filter(([x]) => x < 100)
      .map(String)
      .sort();
  const property = fc.asyncProperty(kind, kind, fc.nat(1000), async (here, there, seed) => {
    const points = PLACES[here](seed);
    const [alone, together] = [points, [...points, ...moved(PLACES[there](seed + 1), FAR)]];
    const meshes = [await meshOf(alone, LATTICE), await meshOf(together, LATTICE)];
    expect(own(meshes[1])).toEqual(own(meshes[0]));
  });
  await fc.assert(property, { seed: 1, numRuns: 12, endOnFailure: true });
});

test('with no flags, a clean field keeps its bumps beside a larger thick one, which is smoothed', async () => {
  const heightAt = (x) => 0.06 * Math.sin(5 * x);
  const bumpy = PLACES.field(1).map(([x, y]) => [x, y, heightAt(x)]);
  const thick = noisy(sheet(40_000, { corner: [5, -5, 0], size: [20, 20] }), 0.1, 2);
  const points = [...bumpy, ...thick];
  const { vertices, summary } = await meshOf(points);
  const errorIn = (low, high, truth) =>
    mean(
      vertices.filter(([x]) => x > low && x < high),
      ([x, , z]) => Math.abs(z - truth(x)),
    );
  expect(errorIn(-4, -1, heightAt)).toBeLessThan(0.012);
  expect(errorIn(8, 24, () => 0)).toBeLessThan(0.02);
  expect(largest(vertices, ([, , z]) => Math.abs(z))).toBeLessThan(0.25);
  expect(summary.places.smoothed).toSatisfy((share) => share > 0.7 && share < 1);
  expect((await info(ply(points))).places).toEqual(summary.places);
});

test('an underpass in wide, open land faces its road, and the sky settles the land', async () => {
  const land = bare(sheet(60_000, { corner: [20, -2, -2], size: [150, 4] }));
  const { vertices, summary } = await meshOf([...PLACES.underpass(1), ...land]);
  expect(
    shareFacing(
      vertices.filter(([x]) => x < 10),
      ([, y, z]) => [0, -y, -z],
    ),
  ).toBeGreaterThan(0.99);
  expect(
    shareFacing(
      vertices.filter(([x]) => x > 10),
      () => [0, 0, 1],
    ),
  ).toBe(1);
  expect(summary.places.seenFromAbove).toSatisfy((share) => share > 0.4 && share < 0.9);
});

test("a project's first add decides nothing about other places", async () => {
  const folder = scratch();
  const scans = [PLACES.field(1), moved(PLACES.underpass(2), [60, 0, 0]), moved(PLACES.thickField(3), [10, 0, 0])];
  const inputs = scans.map((points, at) => folder(`${at}.ply`, ply(points)));
  const project = await opened(folder('site'), LATTICE);
  const hashes = [];
  for (const input of inputs) {
    await project.add(input);
    hashes.push(await exportHash(project));
  }
  expect(hashes[2]).toBe(await batchHash(inputs, LATTICE));
  expect(hashes[2]).toBe(await batchHash(inputs, { ...LATTICE, tile: 32 }));
  await project.remove('2.ply');
  expect(await exportHash(project)).toBe(hashes[1]);
});

test('the same points with one sensor give one mesh from 9 files and from 10', async () => {
  const points = noisy(PLACES.field(1), 0.03, 1);
  const hashOf = async (files) => {
    const folder = scratch();
    const part = (file) => folder(`${file}.ply`, ply(points.filter((_, at) => at % files === file)));
    return hash((await meshBytes([...Array(files).keys()].map(part), { sensor: [0, 0, 2] })).bytes);
  };
  expect(await hashOf(10)).toBe(await hashOf(9));
});

test.each([1, 2, 3])('a wall two spacings thick keeps both faces without normals, with seed %i', async (seed) => {
  const wall = box(5200, { size: [5, 0.2, 5], seed }).filter((point) => point[5] >= 0);
  const ground = moved(PLACES.field(seed), [0, 0, -2.5]).filter(([x, y]) => Math.abs(x) > 2.5 || Math.abs(y) > 0.1);
  const mesh = await meshOf(bare([...wall, ...ground]));
  const middle = mesh.vertices.filter(([x, , z]) => Math.max(Math.abs(x), Math.abs(z)) < 2);
  expect(shareFacing(middle, ([, y]) => [0, y, 0])).toBeGreaterThan(0.95);
  expect(mean(middle, ([, y]) => Math.abs(Math.abs(y) - 0.1))).toBeLessThan(0.04);
  expect(area(mesh)).toBeGreaterThan(0.95 * 150);
});

test('ground that is classed as such has surface under a canopy', async () => {
  const random = seeded(1);
  const crowns = Array.from({ length: 30_000 }, (_, at) => {
    const [middle, radius] = [[4 + 8 * (at % 5), 4 + 8 * (Math.floor(at / 5) % 5), 6], 5.5 * Math.cbrt(random())];
    return { at: direction(random).map((part, axis) => middle[axis] + radius * part), code: 1 };
  });
  const ground = sheet(700, { size: [40, 40] });
  const coveredWith = async (code) => {
    const scan = las([...crowns, ...ground.map(([x, y]) => ({ at: [x, y, 0], code }))]);
    const { vertices } = parsePly((await meshBytes(scratch()('wood.las', scan))).bytes);
    expect(largest(vertices, ([, , z]) => z)).toBeGreaterThan(10);
    const low = vertices.filter(([, , z]) => Math.abs(z) < 0.3);
    return mean(ground, ([x, y]) => low.some((vertex) => Math.hypot(vertex[0] - x, vertex[1] - y) < 0.7));
  };
  const [classed, unclassed] = [await coveredWith(2), await coveredWith(1)];
  expect([classed > 0.8, classed > unclassed]).toEqual([true, true]);
});
