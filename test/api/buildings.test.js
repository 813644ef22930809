// The formats of buildings, from points.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reconstruct, runPipeline } from '../../src/index.ts';
import { scratch, table } from '../support/files.js';
import { opened } from '../support/projects.js';
import { hermesh } from '../support/run.js';
import { townRows } from '../support/towns.js';

const SCAN = `x y z class\n${table(townRows())}`;
const PLOT = JSON.stringify({
  type: 'FeatureCollection',
  features: [
    {
      type: 'Feature',
      id: 'house',
      properties: { year: '0099' },
      geometry: {
        type: 'Polygon',
        coordinates: [
          [
            [-3.4, -8.8],
            [9.4, 0.8],
            [3.4, 8.8],
            [-9.4, -0.8],
            [-3.4, -8.8],
          ],
        ],
      },
    },
  ],
});

test('the command needs no --town for CityJSON, and its bytes are those of a project and of a stream', async () => {
  const folder = scratch();
  const [scan, footprints] = [folder('scan.txt', SCAN), folder('plots.geojson', PLOT)];
  const words = ['reconstruct', scan, '--footprints', footprints];
  const { stderr } = await hermesh([...words, '-o', folder('a.city.json'), '--threads', '2']);
  expect(String(stderr)).toMatch(/^Wrote .*: 1 building and [\d,]+ triangles from/m);
  expect(String(stderr)).not.toContain('no surface');
  const bytes = readFileSync(folder('a.city.json'), 'utf8');
  expect(JSON.parse(bytes).CityObjects.house.attributes).toMatchObject({ year: '0099', height: expect.closeTo(12, 0) });

  const { stdout } = await hermesh([...words, '-o', '-', '--format', 'cityjson', '--threads', '1', '--tile', '32']);
  expect(String(stdout)).toBe(bytes);
  await hermesh(['add', 'site', 'scan.txt', '--town', '--footprints', 'plots.geojson'], '', { cwd: folder() });
  const project = await opened(folder('site'));
  await project.export(folder('b.city.json'));
  expect(readFileSync(folder('b.city.json'), 'utf8')).toBe(bytes);
  await expect(project.export(footprints)).rejects.toThrow('a file of --footprints');
});

test("one output of buildings makes a town of a pipeline's others", async () => {
  const folder = scratch();
  folder('scan.txt', SCAN);
  folder('plots.geojson', PLOT);
  const outputs = [{ path: 'ground.ply', layers: ['ground'] }, 'outlines.geojson'];
  const pipeline = { inputs: 'scan.txt', settings: { footprints: 'plots.geojson' }, outputs };
  expect((await runPipeline(folder('run.json', JSON.stringify(pipeline)))).buildings).toBe(1);
  const [{ properties }] = JSON.parse(readFileSync(folder('outlines.geojson'))).features;
  // The roof falls by 0.7, towards (−0.6, 0.8) and the other way.
  const faces = properties.roofFaces.map(({ slope, azimuth }) => [Math.round(slope), Math.round(azimuth)]);
  expect(faces.sort()).toEqual([
    [35, 143],
    [35, 323],
  ]);
});

test.each([
  [{ town: false }, 'CityJSON cannot go with --no-town'],
  [{ fill: 2 }, 'CityJSON implies --town'],
  [{ up: 'y' }, 'needs points on a map with z up'],
])('%j is refused before any point is read', async (options, message) => {
  await expect(reconstruct('missing.las', scratch()('site.city.json'), options)).rejects.toThrow(message);
});
