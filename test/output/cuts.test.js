// Cut and simplified meshes are as clean, and as independent of tiling, as whole ones.

import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { reconstruct } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { meshAs, OPTIONS, SURVEY } from '../support/map-survey.js';
import { area, faultsOnceWelded, parsePly, parseStl, topology } from '../support/meshes.js';
import { bare, exported, ground, LENGTHS, opened } from '../support/projects.js';
import { meshOf } from '../support/run.js';
import { chaos } from '../support/shapes.js';
import { arraysOf, townRows } from '../support/towns.js';

const CLEAN = { emptyTriangles: 0, repeatedEdges: 0 };
const TOWN = arraysOf(townRows());
/** The strip of it that has both houses. */
const HOUSES = arraysOf(townRows().filter(([x, y]) => x > -14 && Math.abs(y) < 12));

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
  await project.add(HOUSES);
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
    await reconstruct(HOUSES, folder(`${name}/tileset.json`), {
      town: true,
      voxel: 0.2,
      layers: ['building'],
      ...options,
    });
    return readFileSync(folder(`${name}/tileset.json`), 'utf8');
  };
  expect(await written('a', { tile: 32, threads: 1 })).toBe(await written('b'));
});

test.each([0, 0.05])('--split gives clean squares whose borders match, with --simplify %d', async (simplify) => {
  const folder = scratch();
  const { files, triangles } = await reconstruct(SURVEY, folder('map.ply'), {
    ...OPTIONS,
    split: 20,
    simplify,
    tile: 32,
  });
  expect(files.map((file) => file.slice(folder().length + 1)).sort()).toEqual(readdirSync(folder()));
  expect([files.length, files[0]]).toEqual([20, folder('map_499960_5399960.ply')]);
  const meshes = files.map((file) => parsePly(readFileSync(file)));
  const uses = new Map();
  for (const [at, mesh] of meshes.entries()) {
    const corner = /_(\d+)_(\d+)\.ply/.exec(files[at]).slice(1).map(Number);
    expect(
      mesh.vertices.every((vertex) => corner.every((low, axis) => vertex[axis] >= low && vertex[axis] <= low + 20)),
    ).toBe(true);
    const { boundary, components, euler } = topology(mesh);
    expect([components, euler]).toEqual([1, 1]);
    const onGrid = boundary.filter(([x, y]) => x % 20 === 0 || y % 20 === 0).map((vertex) => vertex.slice(0, 3).join());
    for (const place of onGrid) uses.set(place, (uses.get(place) ?? 0) + 1);
  }
  expect([...uses.values()].filter((count) => count === 1).length / uses.size).toBe(0);
  expect(meshes.reduce((sum, mesh) => sum + mesh.faces.length, 0)).toBe(triangles);
  // A cut moves the vertices next to it by up to 0.003. A triangle has 0.25.
  expect(meshes.reduce((sum, mesh) => sum + area(mesh), 0)).toBeCloseTo(
    area(parsePly((await meshAs({ simplify })).bytes)),
    3,
  );
});
