// Stations, viewpoints and sites that are recovered from the points.

import { expect, test } from 'vitest';
import { joinGroups, SUMS } from '../../../src/stages/normals/group-graph.ts';
import { sitesOf } from '../../../src/stages/normals/sites.ts';
import { likelyStations } from '../../../src/stages/normals/station.ts';
import { dot, mean } from '../../support/meshes.js';
import { bare } from '../../support/projects.js';
import { meshOf } from '../../support/run.js';
import { box, seeded, sheet, sphere } from '../../support/shapes.js';

const shareFacing = ({ vertices }, wayAt) => mean(vertices, (vertex) => dot(vertex.slice(3, 6), wayAt(vertex)) > 0);
const [HALF_ROOM, STATION] = [
  [7, 4, 1.5],
  [-4, 1, -0.1],
];

/** As a tripod's scanner does: at even steps of both angles. */
function sweep(count, seed) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => {
    const [turn, rise] = [2 * Math.PI * random(), Math.PI * (random() - 0.5)];
    const way = [Math.cos(turn) * Math.cos(rise), Math.sin(turn) * Math.cos(rise), Math.sin(rise)];
    const ranges = way.map((part, axis) => (Math.sign(part) * HALF_ROOM[axis] - STATION[axis]) / part);
    const range = Math.min(...ranges);
    const normal = ranges.map((each) => Number(each === range));
    const density = Math.abs(dot(way, normal)) / range ** 2 / Math.cos(rise);
    return { place: way.map((part, axis) => STATION[axis] + part * range), normal, density };
  });
}

test('densities that fall with the range show the station, and even ones show none', () => {
  const patches = sweep(300, 1).filter(({ density }) => density < 1);
  const offsets = likelyStations(patches).map((place) =>
    Math.hypot(...place.map((value, axis) => value - STATION[axis])),
  );
  expect(Math.min(...offsets)).toBeLessThan(0.3);
  const random = seeded(2);
  expect(likelyStations(patches.map((patch) => ({ ...patch, density: 1 + random() })))).toEqual([]);
});

test.each([1, 1000])(
  'a room that one tripod saw faces inward, far from the origin and in a unit of 1/%i',
  async (scale) => {
    const far = [512_000, 403_000, 200];
    const points = sweep(50_000, 3).map(({ place }) => place.map((value, axis) => scale * (value + far[axis])));
    const inward = (vertex) => far.map((middle, axis) => scale * middle - vertex[axis]);
    const told = await meshOf(points, { sensor: STATION.map((value, axis) => scale * (value + far[axis])) });
    expect(shareFacing(await meshOf(points), inward)).toBeGreaterThan(Math.max(0.97, shareFacing(told, inward) - 0.02));
  },
);

test('a canopy over no scanned ground faces the street round it', async () => {
  const isUnder = ([x, y]) => Math.abs(x) < 2.5 && Math.abs(y) < 2;
  const street = box(40_000, { size: [16, 10, 6] }).filter(
    (point) => point[3] === 0 && point[5] <= 0 && !isUnder(point),
  );
  const canopy = sheet(500, { corner: [-1.5, -1, 3], size: [3, 2] });
  const { vertices } = await meshOf(bare([...street, ...canopy]));
  const overhead = vertices.filter((vertex) => isUnder(vertex) && vertex[2] > 2);
  expect(shareFacing({ vertices: overhead }, () => [0, 0, -1])).toBe(1);
});

test('given normals that were not mirrored with their half are repaired', async () => {
  const half = sphere(20_000).filter(([, y, z]) => y > 0 && z < 0.3);
  const mesh = await meshOf([...half, ...half.map((point) => point.with(1, -point[1]))]);
  expect(shareFacing(mesh, (vertex) => vertex)).toBe(1);
  expect(mesh.notices.join()).toMatch(/repaired/);
});

test('bricks far apart are sites of their own, but a few far returns are not', () => {
  const square = (x, y, side) =>
    [...Array(side ** 2).keys()].map((at) => [0, x + (at % side), y + Math.floor(at / side), 0]);
  const sizesOf = (...parts) => sitesOf(parts.flat()).map((site) => site.length);
  expect(sizesOf(square(0, 0, 5), square(100, 0, 20), square(0, 500, 4))).toEqual([25, 16, 400]);
  expect(sizesOf(square(0, 0, 5), square(12, 0, 20))).toEqual([425]);
  expect(sizesOf(square(0, 0, 20), square(60, 0, 2))).toEqual([404]);
});

test('two groups that are seen agree, even if one that is not seen joins both in one round', () => {
  const sums = new Float64Array(3 * SUMS.length).map((_, at) => (at % SUMS.length === SUMS.count ? 900 : 0));
  const tile = { level: 0, bricks: Int32Array.of(0, 0, 0, 3), edges: new Int32Array(0), sums };
  const seen = new Map([0, 2].map((group) => [group, 900]));
  const links = [
    [0, 1, 9000],
    [1, 2, -8000],
  ];
  const { roots, turned } = joinGroups([tile], seen, links, 100);
  expect([roots[2], turned[2]]).toEqual([roots[0], turned[0]]);
});
