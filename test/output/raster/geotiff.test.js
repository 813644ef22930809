import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseCrs } from '../../../src/crs/crs.ts';
import { openSink } from '../../../src/io/sink.ts';
import { NO_DATA, writeGeoTiff } from '../../../src/output/raster/geotiff.ts';
import { scratch } from '../../support/files.js';
import { diskScratch, gdal, rasterOf, readByGdal } from '../../support/rasters.js';
import { needProgram } from '../../support/run.js';

async function written(path, raster, target) {
  const sink = openSink(path, () => {});
  await writeGeoTiff(raster, { sink, spool: diskScratch().spool(), ...target });
  await sink.commit();
  return path;
}

const PLACES = [
  [-1, -1],
  [0, -1],
  [3, 1],
];
const slope = (column, row) => (column < -100 || row > 300 ? Number.NaN : Math.fround(column / 7 - row / 3));

test.for([
  ['TIFF', undefined, 42],
  ['BigTIFF', 1000, 43],
])('GDAL reads every pixel of a sparse %s, cropped to its data', async ([, mostPlainBytes, version], context) => {
  needProgram(context, 'gdalinfo');
  const path = await written(scratch()('a.tif'), await rasterOf(PLACES, 0.5, slope), { mostPlainBytes });
  const { info, values, centreOf, ...grid } = readByGdal(path);
  expect(readFileSync(path)[2]).toBe(version);
  expect(grid).toEqual({ width: 1124, height: 557, west: -50, north: 150.5, pixel: 0.5 });
  expect(info.bands[0]).toMatchObject({ type: 'Float32', noDataValue: NO_DATA, block: [256, 256] });
  const wrong = values.filter((value, at) => {
    const [column, row] = centreOf(at).map((place) => Math.floor(place / 0.5));
    return value !== (PLACES.some(([x, y]) => x === column >> 8 && y === row >> 8) ? slope(column, row) : NO_DATA);
  });
  expect(wrong).toHaveLength(0);
});

test('the order of tiles does not show, also when most wait on disk', async () => {
  const folder = scratch();
  const places = Array.from({ length: 40 }, (_, at) => [at % 8, at >> 3]);
  const files = [];
  for (const order of [places, places.toReversed()]) {
    const raster = await rasterOf(order, 1, (column, row) => (column > 5 ? (column >> 6) + row : Number.NaN));
    files.push(readFileSync(await written(folder('a.tif'), raster)));
  }
  expect(files[0].equals(files[1])).toBe(true);
});

test('GDAL finds the system, from a code, a PROJ string or WKT', async (context) => {
  needProgram(context, 'gdalinfo');
  const folder = scratch();
  const raster = await rasterOf([[0, 0]], 1, () => 1);
  const seen = async (text, form) =>
    gdal('gdalsrsinfo', '-o', form, await written(folder('a.tif'), raster, { crs: parseCrs(text) })).trim();
  expect(await seen('EPSG:28992+5709', 'wkt1')).toMatch(/^COMPD_CS.*"28992".*"5709"/s);
  const words = '+proj=tmerc +lat_0=1 +lon_0=5 +k=0.99 +x_0=1000 +y_0=0 +ellps=bessel +units=us-ft +no_defs';
  expect(await seen(words, 'proj4')).toBe(words);
  for (const form of ['wkt1', 'wkt2']) expect(await seen(gdal('gdalsrsinfo', '-o', form, words), 'proj4')).toBe(words);
});

test('a raster that is absurdly wide is refused', async () => {
  const corners = [
    [0, 0],
    [600, 600],
  ];
  const target = { spool: diskScratch().spool() };
  await expect(writeGeoTiff(await rasterOf(corners, 1, () => 1), target)).rejects.toThrow('153,856 by 153,856');
});
