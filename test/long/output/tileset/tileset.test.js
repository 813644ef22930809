import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh, reconstruct } from '../../../../src/index.ts';
import { ply, scratch } from '../../../support/files.js';
import { leavesOf, nodesOf, readTileset, transformed } from '../../../support/gltf.js';
import { largest } from '../../../support/meshes.js';
import { ground, LENGTHS } from '../../../support/projects.js';
import { dataPath, needProgram } from '../../../support/run.js';
import { sheet, sphere } from '../../../support/shapes.js';

const BALL = sphere(60, { radius: 1, centre: [100, 30, 40] });
const TOWN = ply([...ground([-30, -20, 200, 70], { houses: true }), ...BALL]);

test('the border between two coarse tiles is not dense', async () => {
  const folder = scratch();
  await reconstruct(ply(sheet(120_000, { corner: [-100, 1, 0], size: [200, 150] })), folder('tileset.json'), LENGTHS);
  const { root, transform } = await readTileset(folder('tileset.json'));
  const onBorder = ({ mesh }) =>
    new Set(
      mesh.vertices.filter((vertex) => Math.abs(transformed(transform, vertex)[0] + 0.65) < 0.5).map(([, y]) => y),
    ).size;
  const coarse = nodesOf(root).filter(({ children }) => children.length > 0);
  expect(largest(leavesOf(root), onBorder)).toBeGreaterThan(100);
  expect([coarse.length > 1, largest(coarse, onBorder) < 30]).toEqual([true, true]);
});

test('a tileset does not depend on threads or tiles', async () => {
  const folder = scratch();
  await reconstruct(TOWN, folder('a/tileset.json'), LENGTHS);
  await reconstruct(TOWN, folder('b'), { ...LENGTHS, format: '3dtiles', threads: 1, tile: 32 });
  // Tiles are named by their content.
  expect(readFileSync(folder('b/tileset.json'), 'utf8')).toBe(readFileSync(folder('a/tileset.json'), 'utf8'));
});

test('a long scene has external tilesets, and a far part costs one branch', async () => {
  const folder = scratch();
  const points = [
    ...sheet(60_000, { corner: [0, 20, 0], size: [7000, 2] }),
    ...sheet(100, { corner: [-900_000, 20, 0], size: [5, 5] }),
  ];
  await reconstruct(ply(points), folder('tileset.json'), LENGTHS);
  const nodes = nodesOf((await readTileset(folder('tileset.json'))).root);
  expect([nodes.some(({ isExternal }) => isExternal), nodes.length < 2 * 82]).toEqual([true, true]);
});

/** The farthest that some vertices of the mesh are, on the globe as PROJ has it, from the tileset's nearest. */
async function offsetFromProj(input, options, heights = (z) => z) {
  const path = scratch()('tileset.json');
  await reconstruct(input, path, { ...options, geoid: false });
  const { positions, crs } = await mesh(input, { ...options, heightOffset: undefined });
  const { root, transform } = await readTileset(path);
  const placed = leavesOf(root).flatMap((leaf) => leaf.mesh.vertices.map((vertex) => transformed(transform, vertex)));
  const convert = (from, to, rows) =>
    execFileSync('cs2cs', ['-d', '10', from, to], {
      input: rows.map((row) => `${row.join(' ')}\n`).join(''),
      encoding: 'utf8',
      env: { ...process.env, PROJ_NETWORK: 'OFF' },
    })
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/).map(Number));
  const sample = Array.from({ length: 20 }, (_, at) => 3 * Math.floor((at * positions.length) / 60)).map((at) => [
    ...positions.subarray(at, at + 3),
  ]);
  const degrees = convert(
    crs,
    'EPSG:4326',
    sample.map(([x, y]) => [x, y]),
  ).map(([lat, lon], at) => [lat, lon, heights(sample[at][2])]);
  const nearest = ([x, y, z]) => -largest(placed, (other) => -Math.hypot(other[0] - x, other[1] - y, other[2] - z));
  return largest(convert('EPSG:4979', 'EPSG:4978', degrees), nearest);
}

test.for([
  ['EPSG:28992', [85_000, 447_000], 43.5, (z) => z + 43.5],
  ['EPSG:32756', [334_000, 6_252_000], 0, (z) => z],
  ['EPSG:2263', [988_000, 200_000], 0, (z) => (z * 1200) / 3937],
])('a scan in %s lands where PROJ puts it', async ([crs, [east, north], heightOffset, heights], context) => {
  needProgram(context, 'cs2cs');
  const points = ground([0, 0, 120, 8]).map(([x, y, ...rest]) => [east + x, north + y, ...rest]);
  expect(await offsetFromProj(ply(points), { ...LENGTHS, crs, heightOffset }, heights)).toBeLessThan(0.02);
});

test('real survey tiles land where PROJ puts them', async (context) => {
  needProgram(context, 'cs2cs');
  expect(await offsetFromProj(dataPath(context, 'scans', 'ign_tiles'), { voxel: 1.5 })).toBeLessThan(0.02);
});
