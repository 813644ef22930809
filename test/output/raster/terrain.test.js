import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reconstruct } from '../../../src/index.ts';
import { NO_DATA } from '../../../src/output/raster/geotiff.ts';
import { roundPixel } from '../../../src/output/raster/terrain.ts';
import { ply, scratch } from '../../support/files.js';
import { largest } from '../../support/meshes.js';
import { batchHash, exportHash, ground, LENGTHS, opened } from '../../support/projects.js';
import { readByGdal } from '../../support/rasters.js';
import { hermesh, meshBytes, needProgram } from '../../support/run.js';
import { sheet, sphere } from '../../support/shapes.js';

const LAND = ply(ground([0, 0, 30, 30]));

test('the usual pixel is a round length near the voxel', () => {
  expect([0.013, 0.24, 0.3, 0.45, 0.8, 1, 17].map(roundPixel)).toEqual([0.01, 0.25, 0.25, 0.5, 1, 1, 20]);
});

test("a sphere's raster is its upper half, and is not taken for a scan by the next run", async (context) => {
  needProgram(context, 'gdalinfo');
  const folder = scratch();
  folder('scans/ball.ply', ply(sphere(5000)));
  const { raster } = await reconstruct(folder('scans'), folder('scans/top.tiff'), { pixel: 0.1 });
  expect(raster).toEqual({ width: 20, height: 20, pixel: 0.1 });
  expect((await meshBytes(folder('scans'))).notices.join()).toContain('hermesh wrote it');
  const { values, centreOf } = readByGdal(folder('scans/top.tiff'));
  for (const [at, value] of values.entries()) {
    const fromAxis = Math.hypot(...centreOf(at));
    if (fromAxis > 1.01) expect(value).toBe(NO_DATA);
    if (fromAxis < 0.99) expect([value > 0, Math.abs(Math.hypot(fromAxis, value) - 1) < 0.01]).toEqual([true, true]);
  }
});

test('GeoJSON with --contours is of any mesh, and lies on its surface', async () => {
  const { code, stdout, stderr } = await hermesh('reconstruct - -o - --format geojson --contours 0.8'.split(' '), LAND);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Wrote stdout: \d+ contours from 3,600 points/)]);
  expect(stderr).not.toContain('Modelling');
  const { features } = JSON.parse(stdout);
  expect(new Set(features.map(({ properties }) => properties.elevation))).toEqual(new Set([-0.8, 0, 0.8, 1.6, 2.4]));
  for (const { properties, geometry } of features) {
    const misfit = ([x, y]) => Math.abs(2 * Math.sin(x / 9) + Math.cos(y / 7) - properties.elevation);
    expect(largest(geometry.coordinates, misfit)).toBeLessThan(0.1);
  }
});

test('threads, memory, tiles and projects do not show in the bytes', async () => {
  const parts = [0, 50].map((left) => ply(ground([left, 0, left + 50, 20], { houses: true })));
  const project = await opened(scratch()('site'));
  for (const part of parts) await project.add(part, LENGTHS);
  for (const output of [{ format: 'geotiff' }, { format: 'dxf', contours: 1 }]) {
    const options = { ...output, pixel: 0.2 };
    const usual = await batchHash(parts, { ...LENGTHS, ...options });
    expect(await batchHash(parts, { ...LENGTHS, ...options, threads: 1, memory: '256M', tile: 32 })).toBe(usual);
    expect(await exportHash(project, options)).toBe(usual);
  }
});

test('level ground between two levels gives an empty file, and a note', async () => {
  const level = ply(sheet(2000, { corner: [0, 0, 0.5], size: [20, 20] }));
  const { bytes, notices } = await meshBytes(level, { format: 'geojson', contours: 1 });
  expect(JSON.parse(bytes).features).toEqual([]);
  expect(notices.join()).toContain('crosses no multiple of --contours 1');
});

test.each([
  ['a.dxf', {}, '--format dxf needs --contours'],
  ['a.tif', { pixel: 1e-4 }, 'the limit is 17 billion pixels'],
  ['a.tif', { pixel: 1000 }, 'No surface lies over the centre of a pixel'],
  ['a.tif', { minArea: 1e6 }, 'Every piece is smaller than --min-area'],
  ['a.dxf', { contours: 1e-4 }, 'over 10,000 levels'],
  ['a.tif', { up: 'y' }, 'needs points on a map with z up'],
])('%s with %j is refused, and nothing is written', async (name, options, message) => {
  const path = scratch()(name);
  await expect(reconstruct(LAND, path, options)).rejects.toThrow(message);
  expect(existsSync(path)).toBe(false);
});
