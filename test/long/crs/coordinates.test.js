// The right values are PROJ's.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseCrs } from '../../../src/crs/crs.ts';
import { toWgs84 } from '../../../src/crs/transform.ts';
import { info, mesh, reconstruct, runPipeline } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { readGlb } from '../../support/gltf.js';
import { dot, largest, mean, parsePly } from '../../support/meshes.js';
import { ground } from '../../support/projects.js';
import { dataPath, meshBytes, start, streamOf } from '../../support/run.js';

const caseOf = (context, name) => dataPath(context, 'cases/crs', name);
const spanOf = (vertices, axis) => largest(vertices, (each) => each[axis]) + largest(vertices, (each) => -each[axis]);
const verticesOf = async (input, options) => parsePly((await meshBytes(input, options)).bytes).vertices;
const glbOf = async (input) => (await readGlb((await meshBytes(input, { format: 'glb' })).bytes)).vertices;

test.for([
  ['31370-WKT1_GDAL.las', 50.840587, 4.369029],
  ['2053-WKT1_GDAL.las', -26.11679, 28.199969],
])('%s lands at %f, %f', async ([name, latitude, longitude], context) => {
  const path = scratch()('tileset.json');
  await reconstruct(caseOf(context, name), path);
  const { transform, boundingVolume } = JSON.parse(readFileSync(path)).root;
  const [x, y, z] = [0, 1, 2].map(
    (axis) =>
      transform[12 + axis] +
      dot(
        boundingVolume.box.slice(0, 3),
        [0, 4, 8].map((at) => transform[at + axis]),
      ),
  );
  const found = [Math.atan2(z, Math.hypot(x, y) * (1 - 0.00669438)), Math.atan2(y, x)].map((a) => (180 * a) / Math.PI);
  expect(111_000 * Math.hypot(found[0] - latitude, found[1] - longitude)).toBeLessThan(3);
});

test('an outline in degrees clips a scan whose WKT names no shift', async (context) => {
  const { points } = await mesh(caseOf(context, '31370-WKT1_GDAL.las'), {
    clip: caseOf(context, 'clip-31370.geojson'),
  });
  expect(points).toBe(1600);
});

test('an outline may name its system by an address, and one that is not known gets a note', async () => {
  const ring = [
    [0, 0],
    [10, 0],
    [10, 20],
    [0, 20],
  ];
  const noticesOf = async (name) => {
    const outline = { type: 'Polygon', coordinates: [ring], crs: { properties: { name } } };
    const clip = scratch()('area.geojson', JSON.stringify(outline));
    return (await meshBytes(ply(ground([0, 0, 20, 20])), { clip })).notices.join();
  };
  expect(parseCrs('http://www.opengis.net/def/crs/EPSG/0/28992').code).toBe(28992);
  expect(await noticesOf('Site grid')).toMatch(/"Site grid", is not known/);
  expect(await noticesOf('http://www.opengis.net/def/crs/EPSG/0/28992')).not.toMatch(/is not known/);
});

test.for([
  [27572, [600_000, 2_428_000], [2.3365057, 48.8503466], false],
  [26710, [550_000, 4_180_000], [-122.4333528, 37.7676979], true],
])('EPSG:%i is placed as PROJ does without grids', async ([code, place, degrees, isNoted]) => {
  const { apply, note } = await toWgs84(parseCrs(`EPSG:${code}`), place);
  expect(111_000 * Math.hypot(...apply(place).map((value, axis) => value - degrees[axis]))).toBeLessThan(1);
  expect(Boolean(note)).toBe(isNoted);
});

test("GDAL's and Esri's spellings are one system", async (context) => {
  expect((await info(['GDAL', 'ESRI'].map((by) => caseOf(context, `5514-WKT1_${by}.las`)))).points).toBe(3200);
});

test.for(['esri-vertcs.las', 'keys-3074.las'])('the heights of %s are feet', async (name, context) => {
  // In metres, the ground starts at 100 and rises by a quarter eastward.
  const offPlane = ([x, , z]) => Math.abs(z - 100 - (x - 500_000) / 4);
  expect(largest(await verticesOf(caseOf(context, name)), offPlane)).toBeLessThan(0.2);
});

test('a foot with a factor of 1 is a foot', async (context) => {
  const vertices = await verticesOf(dataPath(context, 'formats/las/pdal_test1_4.las'));
  expect(Math.abs(mean(vertices, (each) => each[2]) - 5596)).toBeLessThan(5);
});

test.for([
  ['keys-units-only.las', 1200 / 3937, 1_000_019.5],
  ['keys-intl-vs-us.las', 0.3048, 6_400_019.5],
])('%s is in the unit that its keys name', async ([name, metres, middle], context) => {
  const vertices = await glbOf(caseOf(context, name));
  expect(Math.abs(mean(vertices, ([x]) => x) - metres * middle)).toBeLessThan(0.3);
});

test('depth is down', async (context) => {
  expect(mean(await verticesOf(caseOf(context, 'depth.las')), (each) => each[2])).toBeCloseTo(-105, 0);
});

test('Earth-centred points face the sky, and stay in their coordinates', async (context) => {
  const vertices = await verticesOf(caseOf(context, 'ecef-sydney.las'));
  const rises = vertices.map((each) => dot(each.slice(0, 3), each.slice(3, 6)) / 6_371_000);
  expect([Math.min(...rises) > 0.8, Math.max(...rises) < 1.01]).toEqual([true, true]);
});

test('Mercator has true shapes in GLB, and a note in PLY', async (context) => {
  const path = caseOf(context, 'mercator.las');
  expect(Math.abs(spanOf(await glbOf(path), 0) - 41)).toBeLessThan(2);
  expect((await meshBytes(path)).notices.join()).toMatch(/units to one on the ground/);
});

test.for([
  ['gentle.geojson', 'EPSG:4326'],
  ['rd.geojson', 'EPSG:28992'],
])('%s is in %s', async ([name, crs], context) => {
  expect((await info(caseOf(context, name))).crs).toBe(crs);
});

const GROUND = ply(ground([0, 0, 20, 20]));

test('a PLY names its CRS for QGIS, and as it always did', async () => {
  const { bytes } = await meshBytes(GROUND, { crs: 'EPSG:28992' });
  expect(parsePly(bytes).header).toMatch(/^comment crs: EPSG:28992$/m);
  expect(parsePly(bytes).header).toMatch(/^comment crs EPSG:28992$/m);
  expect((await info(bytes)).crs).toBe('EPSG:28992');
});

test.for([
  ['utf8', '\ufeff'],
  ['utf16le', '\ufeff'],
  ['latin1', ''],
])('a pipeline in %s finds a file with an accent', async ([encoding, mark]) => {
  const folder = scratch();
  folder('relevé.ply', GROUND);
  const text = JSON.stringify({ version: 1, inputs: ['relevé.ply'], outputs: ['mesh.ply'] });
  expect((await runPipeline(folder('job.json', Buffer.from(mark + text, encoding)))).triangles).toBeGreaterThan(100);
});

test('a named pipe with no writer does not outlast SIGTERM', async () => {
  const folder = scratch();
  execFileSync('mkfifo', [folder('pipe')]);
  const { child, finished } = start(['reconstruct', folder('pipe'), '-o', folder('mesh.ply')]);
  setTimeout(() => child.kill('SIGTERM'), 2000);
  expect((await finished).code).toBe(143);
});

test.for(['delft_ahn3/delft_1.laz', 'lone-star.copc.laz', 'room_scan1.pcd', 'milk_carton_rgb.pcd'])(
  'two of %s on a pipe give the points of both',
  async (name, context) => {
    const bytes = readFileSync(dataPath(context, 'scans', name));
    expect((await info(streamOf(Buffer.concat([bytes, bytes])))).points).toBe(2 * (await info(bytes)).points);
  },
);
