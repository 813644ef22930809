// Rasters and contours of a real town, against GDAL and PDAL.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runPipeline } from '../../../../src/index.ts';
import { NO_DATA } from '../../../../src/output/raster/geotiff.ts';
import { scratch } from '../../../support/files.js';
import { hash, largest } from '../../../support/meshes.js';
import { furthestFrom, gdal, gdalContours, linesByGdal, readByGdal } from '../../../support/rasters.js';
import { dataPath, hermesh, needProgram } from '../../../support/run.js';

const TERRAIN = { layers: ['ground', 'water'] };

function delft(context, outputs, overrides) {
  needProgram(context, 'pdal');
  const inputs = dataPath(context, 'scans/delft_ahn3');
  return runPipeline({ inputs, settings: { crs: 'EPSG:28992', town: true }, outputs }, overrides);
}

function pdal(folder, scans, ...stages) {
  const inputs = ['delft_1.laz', 'delft_2.laz'].map((name) => `${scans}/${name}`);
  gdal('pdal', 'pipeline', folder('pdal.json', JSON.stringify([...inputs, { type: 'filters.merge' }, ...stages])));
}

function median(values) {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** Those without data that no path of such pixels joins to the raster's edge. */
function enclosedGaps({ values, width, height }) {
  const gaps = new Set(values.keys());
  for (const [at, value] of values.entries()) if (value !== NO_DATA) gaps.delete(at);
  const waiting = [...gaps].filter((at) => at < width || at >= width * (height - 1) || (at + 1) % width < 2);
  for (const at of waiting) if (gaps.delete(at)) waiting.push(at - 1, at + 1, at - width, at + width);
  return gaps.size;
}

test("Delft's terrain is whole, lies on the ground points, and has PDAL's pixels", async (context) => {
  const [folder, scans] = [scratch(), dataPath(context, 'scans/delft_ahn3')];
  await delft(context, { path: folder('ours.tif'), ...TERRAIN });
  const ours = readByGdal(folder('ours.tif'));
  const { values, width, height, west, north, pixel } = ours;
  expect(ours.info.stac['proj:epsg']).toBe(28992);
  expect(enclosedGaps(ours)).toBe(0);

  const text = { type: 'writers.text', order: 'X,Y,Z,Classification', keep_unspecified: false, write_header: false };
  pdal(folder, scans, { ...text, filename: folder('points.csv') });
  const rows = readFileSync(folder('points.csv'), 'utf8').trim().split('\n');
  const points = rows.map((row) => row.split(',').map(Number));
  const under = ([x, y]) => values[Math.floor((north - y) / pixel) * width + Math.floor((x - west) / pixel)];
  // A point on the survey's rim may lie in a pixel whose centre is outside.
  const [left, front] = [0, 1].map((axis) => -largest(points, (point) => -point[axis]));
  const [right, back] = [0, 1].map((axis) => largest(points, (point) => point[axis]));
  const isWithin = ([x, y]) => Math.min(x - left, right - x, y - front, back - y) >= pixel / 2;
  expect(points.filter((point) => isWithin(point) && !(under(point) > NO_DATA)).length).toBe(0);
  const misfits = points.filter((point) => point[3] === 2).map((point) => Math.abs(under(point) - point[2]));
  expect(median(misfits)).toBeLessThan(0.05);

  const grid = { resolution: pixel, origin_x: west, origin_y: north - height * pixel, width, height };
  const image = { type: 'writers.gdal', filename: folder('pdal.tif'), output_type: 'mean', binmode: true, ...grid };
  pdal(folder, scans, { type: 'filters.range', limits: 'Classification[2:2]' }, image);
  const theirs = readByGdal(folder('pdal.tif'));
  expect(theirs.info.geoTransform).toEqual(ours.info.geoTransform);
  const misfitAt = (shift) =>
    median([...theirs.values].flatMap((value, at) => (value === NO_DATA ? [] : Math.abs(value - values[at + shift]))));
  for (const shift of [-1, 1, -width, width]) expect(misfitAt(0)).toBeLessThan(misfitAt(shift));
});

test.for([
  ['terrain', TERRAIN, 0.25],
  ['roofs and trees', {}, 5],
  ['terrain on another map', { ...TERRAIN, toCrs: 'EPSG:32631' }, 0.5],
])("the contours of Delft's %s are those of gdal_contour", async ([, options, contours], context) => {
  const folder = scratch();
  const outputs = [{ path: 'a.tif' }, { path: 'a.geojson', contours }, { path: 'a.dxf', contours }];
  const { raster } = await delft(
    context,
    outputs.map((output) => ({ ...output, ...options, path: folder(output.path) })),
  );
  const [ours, theirs] = [linesByGdal(folder('a.geojson')), gdalContours(folder('a.tif'), contours)];
  expect(ours.length).toBeGreaterThan(100);
  expect(furthestFrom(ours, theirs, raster.pixel)).toBeLessThan(0.5);
  expect(furthestFrom(theirs, ours, raster.pixel)).toBeLessThan(0.5);
  expect(linesByGdal(folder('a.dxf'))).toEqual(ours);
});

test('contours in degrees are those on the map', async (context) => {
  const folder = scratch();
  const lines = { ...TERRAIN, contours: 1 };
  await delft(context, [
    { path: folder('map.geojson'), ...lines },
    { path: folder('degrees.geojson'), ...lines, toCrs: 'EPSG:4326' },
  ]);
  gdal('ogr2ogr', '-t_srs', 'EPSG:28992', folder('back.geojson'), folder('degrees.geojson'));
  expect(furthestFrom(linesByGdal(folder('back.geojson')), linesByGdal(folder('map.geojson')), 0.5)).toBeLessThan(0.5);
});

test("a town's raster and contours are the same for any resources, and from a project", async (context) => {
  const folder = scratch();
  const outputs = [
    { path: folder('top.tif') },
    { path: folder('ground.tif'), ...TERRAIN, pixel: 0.1 },
    { path: folder('ground.geojson'), ...TERRAIN, contours: 0.25 },
  ];
  async function hashesWith(overrides) {
    await delft(context, outputs, overrides);
    return outputs.map(({ path }) => hash(readFileSync(path)));
  }
  const usual = await hashesWith({});
  expect(await hashesWith({ threads: 1, memory: '400M', tile: 64 })).toEqual(usual);
  expect(await hashesWith({ project: folder('site') })).toEqual(usual);
});

test.for(['a.tif', 'a.dxf --contours 0.25'])('%s from 400M of pixels keeps within 256M', async (output, context) => {
  const flags = `--town --layers ground,water --pixel 0.025 --memory 256M --json -o ${output}`.split(' ');
  const { stdout } = await hermesh(['reconstruct', dataPath(context, 'scans/delft_ahn3'), ...flags], '', {
    cwd: scratch()(),
  });
  const { raster, peakMemory } = JSON.parse(stdout);
  expect(raster.width * raster.height).toBeGreaterThan(100e6);
  expect(peakMemory).toBeLessThan(256 * 2 ** 20);
});
