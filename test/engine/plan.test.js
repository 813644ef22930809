import { expect, test } from 'vitest';
import { brickOf, compareBricks } from '../../src/core/lattice.ts';
import { Region } from '../../src/core/region.ts';
import { planTiles } from '../../src/engine/plan.ts';
import { indexOf } from '../support/kernel.js';
import { sheet, sphere } from '../support/shapes.js';

const POINTS = [...sphere(15_000, { radius: 150 }), ...sheet(10_000, { corner: [400, -90, 3], size: [200, 90] })];
const RULES = {
  voxel: 1,
  margin: { plan: 4, height: 4 },
  reach: 3,
  fullTile: 1e6,
  widest: 4096,
  level: 0,
  regions: [],
};

function tilesHolding(planned, point) {
  const brick = point.slice(0, 3).map((coordinate) => brickOf(coordinate, 1));
  return planned.filter(({ tile }) => brick.every((at, axis) => at >= tile.low[axis] && at < tile.high[axis])).length;
}

test('tiles come in brick order, hold each point once, and are smaller where fewer points are allowed', async () => {
  const index = await indexOf(POINTS);
  const plans = [1e6, 5000, 500].map((mostPoints) => [...planTiles(index, { ...RULES, mostPoints })]);
  for (const planned of plans) {
    expect(POINTS.filter((point) => tilesHolding(planned, point) !== 1)).toEqual([]);
    const corners = planned.map(({ tile }) => tile.low);
    expect(corners).toEqual(corners.toSorted(compareBricks));
  }
  expect([plans[0].length < plans[1].length, plans[1].length < plans[2].length]).toEqual([true, true]);
});

test('within a region, the tiles hold its points and none that are far from it', async () => {
  const areas = [
    [450, -50, 500, -20],
    [-160, 0, -120, 30],
  ];
  const regions = [new Region(areas)];
  const planned = [...planTiles(await indexOf(POINTS), { ...RULES, mostPoints: 100, regions })];
  const gapOf = ([x, y]) =>
    Math.min(...areas.map(([left, front, right, back]) => Math.max(left - x, x - right, front - y, y - back)));
  const countsWhere = (holds) => new Set(POINTS.filter(holds).map((point) => tilesHolding(planned, point)));
  expect(countsWhere((point) => gapOf(point) <= 0)).toEqual(new Set([1]));
  expect(countsWhere((point) => gapOf(point) > 32)).toEqual(new Set([0]));
});

test('a stray point costs a few tiles, however far away it is', async () => {
  const countFor = async (points) => [...planTiles(await indexOf(points), { ...RULES, mostPoints: 5000 })].length;
  expect(await countFor([...POINTS, [1e7, -1e7, 0, 0, 0, 1]])).toBeLessThan((await countFor(POINTS)) + 200);
});
