// Cut and simplified meshes are as clean, and as independent of tiling, as whole ones.

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { reconstruct } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { area, faultsOnceWelded, parsePly, parseStl } from '../support/meshes.js';
import { bare, exported, ground, LENGTHS, opened } from '../support/projects.js';
import { meshBytes, meshOf } from '../support/run.js';
import { box, chaos, seeded, sheet } from '../support/shapes.js';
import { arraysOf, CODES, townRows } from '../support/towns.js';

const CLEAN = { emptyTriangles: 0, repeatedEdges: 0 };
const TOWN = arraysOf(townRows());

test.each([0, 0.1])(
  'squares whose corners lie on edges of the lattice are clean in STL, with --simplify %d',
  async (simplify) => {
    const folder = scratch();
    const { files } = await reconstruct(TOWN, folder('town.stl'), { town: true, voxel: 0.5, split: 10, simplify });
    expect(files.length).toBeGreaterThan(30);
    for (const file of files) expect(faultsOnceWelded(parseStl(readFileSync(file)))).toEqual(CLEAN);
  },
);

test('a cut through vertices leaves no empty triangle, and loses no area', async () => {
  const folder = scratch();
  const project = await opened(folder('site'), { town: true, voxel: 0.5 });
  await project.add(TOWN);
  const partIn = async (bbox) => parsePly((await exported(project, { bbox })).bytes);
  const whole = await partIn();
  const [x] = whole.vertices.find((vertex) => vertex[0] > 15 && vertex[2] === 0);
  const halves = [await partIn([-99, -99, x, 99]), await partIn([x, -99, 99, 99])];
  expect(halves.map(faultsOnceWelded)).toEqual([CLEAN, CLEAN]);
  expect((area(halves[0]) + area(halves[1])) / area(whole)).toBeCloseTo(1, 4);
});

test('sheets that simplifying presses together stay apart when they are welded by position', async () => {
  const options = { voxel: 0.02, support: 0.05, smooth: 0, minArea: 0, simplify: 0.03 };
  expect(faultsOnceWelded(await meshOf(chaos(9000, { side: 0.5, seed: 3 }), options))).toEqual(CLEAN);
});

test.each([
  ['y', ([x, y, z]) => [x, z, -y], [0, 2]],
  ['-x', ([x, y, z]) => [-z, x, -y], [1, 2]],
])('with --up %s, squares lie on the ground and are named by their own corners', async (up, turn, axes) => {
  const folder = scratch();
  const points = ply(bare(ground([2, 2, 38, 38])).map(turn));
  const { files } = await reconstruct(points, folder('a.ply'), { ...LENGTHS, up, split: 20 });
  expect(files.map((file) => basename(file)).sort()).toEqual([
    'a_0_-20.ply',
    'a_0_-40.ply',
    'a_20_-20.ply',
    'a_20_-40.ply',
  ]);
  for (const file of files) {
    const corner = basename(file, '.ply').split('_').slice(1).map(Number);
    const isInside = (vertex) =>
      axes.every((axis, at) => vertex[axis] >= corner[at] && vertex[axis] <= corner[at] + 20);
    expect(parsePly(readFileSync(file)).vertices.every(isInside)).toBe(true);
  }
});

test("a tileset of a town's layer is the same for any tiles and threads", async () => {
  const folder = scratch();
  const written = async (name, options) => {
    await reconstruct(TOWN, folder(`${name}/tileset.json`), {
      town: true,
      voxel: 0.2,
      layers: ['building'],
      ...options,
    });
    return readFileSync(folder(`${name}/tileset.json`), 'utf8');
  };
  expect(await written('a', { tile: 32, threads: 1 })).toBe(await written('b'));
});

test('the note on points without surface knows of walls, and comes from projects too', async () => {
  const isNoted = ({ notices }) => /got no surface/.test(notices.join());
  const tower = box(30_000, { size: [12, 12, 80] })
    .filter((point) => point[5] >= 0)
    .map(([x, y, z]) => [x, y, z + 40, CODES.building]);
  const land = sheet(60_000, { corner: [-150, -150, 0], size: [300, 300] })
    .filter(([x, y]) => Math.max(Math.abs(x), Math.abs(y)) > 6)
    .map(([x, y]) => [x, y, 0, CODES.ground]);
  const town = await meshBytes(arraysOf([...land, ...tower]), { town: true, orient: 'up', voxel: 1 });
  expect([town.notices.join().includes('not as a town'), isNoted(town)]).toEqual([false, false]);

  const random = seeded(1);
  const strays = Array.from({ length: 2000 }, () => [40 + 200 * random(), 200 * random(), 200 * random(), 0, 0, 1]);
  const scan = ply([...ground([0, 0, 24, 24]), ...strays]);
  const options = { ...LENGTHS, minArea: 100 };
  const project = await opened(scratch()('site'), options);
  await project.add(scan);
  expect([await meshBytes(scan, options), await exported(project)].map(isNoted)).toEqual([true, true]);
});
