// The band round one probe, against neighbourhoods whose thickness is known. The voxel is 1.

import { expect, test } from 'vitest';
import { bandAmong } from '../../src/places/band.ts';
import { findingsOf, IS, THICKNESS } from '../../src/places/findings.ts';
import { chaos, seeded, sheet } from '../support/shapes.js';

/** Points have a normal only if they have six numbers. The first is the probe. */
function bandOf(points) {
  const rows = points.map(([x, y, z, ...normal]) => [
    ...[x, y, z].map((value, axis) => value - points[0][axis]),
    ...(normal.length > 0 ? [...normal, 1, 0] : [0, 0, 1, 0, 0]),
  ]);
  return bandAmong((radius) => Float32Array.from(rows.filter(([x, y, z]) => Math.hypot(x, y, z) <= radius).flat()));
}

function surface(heightAt, seed, density = 1.5) {
  const random = seeded(seed + 100);
  const plan = [[0, 0], ...sheet(Math.round(density * 26 ** 2), { corner: [-13, -13, 0], size: [26, 26], seed })];
  return plan.map(([x, y]) => [x, y, heightAt(x, y, random)]);
}

const gaussian = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const SEEDS = Array.from({ length: 15 }, (_, seed) => seed + 1);
const median = (valueAt) => SEEDS.map(valueAt).sort((a, b) => a - b)[SEEDS.length >> 1];
const findings = (points, below = 0) => findingsOf(bandOf(points), () => below);

test.each([0.05, 0.3, 1])('a band with a deviation of %s is about that thick', (deviation) => {
  const thickness = median(
    (seed) => bandOf(surface((_, __, random) => deviation * gaussian(random), seed))?.thickness ?? 0,
  );
  expect(Math.abs(thickness / deviation - 1)).toBeLessThan(0.3);
});

test.each([
  ['a tight curve', (x, y) => (x * x + y * y) / 24],
  ['a ridge', (x) => -0.25 * Math.abs(x - 1)],
])('%s is clean', (_, heightAt) => {
  expect(median((seed) => findings(surface(heightAt, seed)) & THICKNESS.bits)).toBe(0);
});

test('points that fill a volume have no band', () => {
  const cloud = (seed) => [[0, 0, 0], ...chaos(6000, { side: 26, seed }).map((point) => point.slice(0, 3))];
  expect(SEEDS.filter((seed) => bandOf(cloud(seed)))).toEqual([]);
});

test('two sheets are double, unless their normals tell them apart', () => {
  const twice = (seed) => surface((_, __, random) => (random() < 0.5 ? 0 : 1.5), seed, 3);
  const sided = (seed) => twice(seed).map(([x, y, z]) => [x, y, z, 0, 0, z > 0 ? 1 : -1]);
  expect(median((seed) => findings(twice(seed)) & IS.doubled)).toBe(IS.doubled);
  expect(median((seed) => findings(sided(seed)) & (IS.doubled | THICKNESS.bits))).toBe(0);
});

test('given normals ask for smoothing where a few points stray, and are askew where they leave the surface', () => {
  const withNormal = (points, normal) => points.map((point) => [...point, ...normal]);
  const spiky = (seed) => surface((_, __, random) => (random() < 0.25 ? 0.5 * gaussian(random) : 0), seed);
  expect(median((seed) => findings(spiky(seed)) & THICKNESS.bits)).toBe(0);
  expect(median((seed) => findings(withNormal(spiky(seed), [0, 0, 1])) & THICKNESS.bits)).toBeGreaterThan(0);
  const flat = surface(() => 0, 1);
  expect(
    [
      [0, 0, -1],
      [0.8, 0, 0.6],
    ].map((normal) => findings(withNormal(flat, normal)) & IS.askew),
  ).toEqual([0, IS.askew]);
});

test('walls, floors and ceilings are told apart', () => {
  const kindOf = (...given) => findings(...given) & (IS.wall | IS.dense | IS.level | IS.covering);
  const upright = (points) => points.map(([x, y, z]) => [x, z, y]);
  expect(kindOf(surface(() => 0, 1))).toBe(IS.level | IS.dense);
  expect(
    kindOf(
      surface(() => 0, 1),
      5,
    ),
  ).toBe(IS.level | IS.dense | IS.covering);
  expect(kindOf(upright(surface(() => 0, 1)))).toBe(IS.wall | IS.dense);
  expect(kindOf(upright(surface(() => 0, 1, 0.3)))).toBe(IS.wall);
});
