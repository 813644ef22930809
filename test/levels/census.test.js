// From points to the census, the bids and the map.

import { expect, test } from 'vitest';
import { ancestorOf, bricksAround } from '../../src/core/brick-table.ts';
import { LEAF, REFINED } from '../../src/core/kernel-constants.ts';
import { brickOf } from '../../src/core/lattice.ts';
import { Job } from '../../src/engine/job.ts';
import { cubesOf, findBids } from '../../src/levels/bids.ts';
import { COUNTS, takeCensus } from '../../src/levels/census.ts';
import { chooseMap } from '../../src/levels/choose-map.ts';
import { censusByColumn, verticesOf } from '../../src/levels/estimate.ts';
import { indexOf } from '../support/kernel.js';
import { chaos, sheet, shuffled, sphere } from '../support/shapes.js';

const RANGE = { finest: -4, coarsest: 4 };
const HEIGHT = 1.3;

/** With a voxel of 1. */
async function censusOf(points, options = {}) {
  const index = await indexOf(points);
  return Job.run(options, { inputs: [], outputs: [] }, (job) => takeCensus(job, { index }, 1, RANGE));
}

/** A level square with points half a voxel of that level apart, which suits the level and no other. */
function gridFor(level, [left, front], voxels) {
  const [step, side] = [2 ** level / 2, 2 * voxels];
  const placeOf = (at) => [left + step * (at % side), front + step * Math.floor(at / side), HEIGHT, 0, 0, 1];
  return Array.from({ length: side ** 2 }, (_, at) => placeOf(at));
}

const rowsOf = (census) => Object.fromEntries([...census.keys()].map((key) => [key, [...census.rowOf(key)]]));

test('the census counts the points and occupied cubes of each brick, at finer levels too', async () => {
  // On eighths of a voxel, which no lattice plane of these levels meets, so that rounding decides nothing.
  const points = [...sphere(6000, { radius: 40 }), ...sheet(9000, { corner: [3, 3, 3], size: [12, 12] })].map((point) =>
    point.map((value) => Math.round(8 * value) / 8 + 1 / 256),
  );
  const cellOf = (point, side) => [0, 1, 2].map((axis) => Math.floor((point[axis] + 7 / 16) / side)).join();
  const census = await censusOf(points);
  const keys = [...census.keys()];
  expect(keys.filter(([level]) => level === 0)).toHaveLength(new Set(points.map((point) => cellOf(point, 32))).size);
  expect(keys.some(([level]) => level < 0)).toBe(true);
  for (const [level, ...brick] of keys) {
    const within = points.filter((point) => cellOf(point, 32 * 2 ** level) === brick.join());
    const counts = census.rowOf([level, ...brick]);
    const sizes = [-1, 0, 1, 2, 3, 4, 5];
    expect([counts[COUNTS.points], ...sizes.map((size) => cubesOf(counts, size))]).toEqual([
      within.length,
      ...sizes.map((size) => new Set(within.map((point) => cellOf(point, 2 ** (level + size)))).size),
    ]);
  }
  expect(rowsOf(await censusOf(shuffled(points), { tile: 32 }))).toEqual(rowsOf(census));
});

test.each([-2, 0, 2])('a surface is meshed at level %i if its points suit that', async (level) => {
  const census = await censusOf(gridFor(level, [0, 0], 62));
  const middle = 20 * 2 ** level;
  expect(findBids(census, RANGE).has([level, 0, 0, 0])).toBe(true);
  expect(findBids(census, RANGE).has([level - 1, 0, 0, 0])).toBe(false);
  const map = chooseMap(census, 1, RANGE);
  expect(map?.levelAt([middle, middle, HEIGHT])).toBe(level || undefined);
  expect(verticesOf(censusByColumn(census, 1, RANGE, map)) / 62 ** 2).toSatisfy((ratio) => ratio > 0.5 && ratio < 2);
});

test('points that fill a volume, or repeat, bid for no finer level', async () => {
  const repeated = Array(20)
    .fill(gridFor(0, [0, 0], 20))
    .flat();
  for (const points of [chaos(60_000, { side: 12 }), repeated])
    expect(findBids(await censusOf(points), RANGE).isUniform).toBe(true);
});

test('each place gets its own level, and leaves that touch differ by one level at most', async () => {
  const points = [...gridFor(2, [-200, -200], 100), ...gridFor(-2, [40, 40], 40)];
  const map = chooseMap(await censusOf(points), 1, RANGE);
  expect([map.levelAt([45, 45, HEIGHT]), map.levelAt([-190, -190, HEIGHT])]).toEqual([-2, 2]);
  const leaves = new Map();
  for (const point of points) {
    const level = map.levelAt(point);
    const leaf = [level, ...point.slice(0, 3).map((coordinate) => brickOf(coordinate, 1, level))];
    leaves.set(leaf.join(), leaf);
  }
  expect(new Set([...leaves.values()].map(([level]) => level))).toEqual(new Set([-2, -1, 0, 1, 2]));
  const isOutsideTree = (key) => !(map.rolesOf(key) & (LEAF | REFINED));
  const parentsAround = [...leaves.values()].flatMap(bricksAround).map((key) => ancestorOf(key, key[0] + 1));
  expect(parentsAround.filter(isOutsideTree)).toEqual([]);
});
