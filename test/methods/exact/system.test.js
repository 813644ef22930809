import { expect, test } from 'vitest';
import { listNeighbours, multiplyHermite } from '../../../src/methods/exact/system.ts';
import { countNeighbours } from '../../../src/methods/exact/tuning.ts';
import { cloudFrom } from '../../support/methods.js';
import { seeded, sphere } from '../../support/shapes.js';

const SUPPORT = 0.7;
const STEP = 1e-4;
const wendland = (offset) => {
  const t = Math.hypot(...offset) / SUPPORT;
  return t < 1 ? (1 - t) ** 4 * (4 * t + 1) : 0;
};
const slopesOf = (field, place) =>
  [0, 1, 2].map(
    (axis) => (field(place.with(axis, place[axis] + STEP)) - field(place.with(axis, place[axis] - STEP))) / (2 * STEP),
  );

test("the system's product is the field's value and gradient at each point", () => {
  const { tree, count } = cloudFrom(sphere(60));
  const all = { tree, support: SUPPORT, first: 0, end: count };
  const counts = new Uint32Array(count);
  countNeighbours({ ...all, counts });
  const starts = new Uint32Array(count + 1);
  for (const [point, own] of counts.entries()) starts[point + 1] = starts[point] + own;
  const system = { ...all, eta: 0, starts, neighbours: new Uint32Array(starts[count]) };
  listNeighbours(system);
  const [vector, into] = [Float64Array.from({ length: 4 * count }, seeded(1)), new Float64Array(4 * count)];
  multiplyHermite({ ...system, vector, into });

  const places = Array.from({ length: count }, (_, point) => [...tree.places.subarray(3 * point, 3 * point + 3)]);
  const field = (place) =>
    places.reduce((sum, centre, point) => {
      const offset = place.map((value, axis) => value - centre[axis]);
      const along = slopesOf(wendland, offset).reduce(
        (dot, slope, axis) => dot + slope * vector[4 * point + 1 + axis],
        0,
      );
      return sum + vector[4 * point] * wendland(offset) - along;
    }, 0);
  for (const [point, place] of places.entries())
    for (const [at, wanted] of [field(place), ...slopesOf(field, place)].entries())
      expect(into[4 * point + at]).toBeCloseTo(wanted, 1);
});
