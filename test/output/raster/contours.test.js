import { expect, test } from 'vitest';
import { openSink } from '../../../src/io/sink.ts';
import { areaOfRing } from '../../../src/math/rings.ts';
import { dxfSyntax, geoJsonSyntax, writeContours } from '../../../src/output/raster/contour-text.ts';
import { contoursOf } from '../../../src/output/raster/contours.ts';
import { writeGeoTiff } from '../../../src/output/raster/geotiff.ts';
import { scratch } from '../../support/files.js';
import { diskScratch, furthestFrom, gdalContours, linesByGdal, rasterOf } from '../../support/rasters.js';
import { needProgram } from '../../support/run.js';
import { seeded } from '../../support/shapes.js';

const ROUND_THE_ORIGIN = [-1, 0].flatMap((column) => [-1, 0].map((row) => [column, row]));
const GEOJSON = geoJsonSyntax({ place: (corner) => corner });

async function textOf(raster, step, syntax = GEOJSON) {
  const chunks = [];
  const sink = { write: async (bytes) => void chunks.push(bytes) };
  await writeContours(contoursOf(raster, step, diskScratch()), syntax, raster.pixel, sink);
  return String(Buffer.concat(chunks));
}

async function linesOf(raster, step) {
  const { features } = JSON.parse(await textOf(raster, step));
  return features.map(({ properties, geometry }) => ({ ...properties, points: geometry.coordinates }));
}

test('a cone over four tiles gives one anticlockwise circle for each level', async () => {
  const cone = (column, row) => Math.max(0.05, 0.45 - Math.hypot(column + 0.5, row + 0.5) / 500);
  const lines = await linesOf(await rasterOf(ROUND_THE_ORIGIN, 2, cone), 0.1);
  expect(lines.map(({ elevation }) => elevation).sort()).toEqual([0.1, 0.2, 0.3, 0.4]);
  for (const { elevation, points } of lines) {
    const radius = 1000 * (0.45 - elevation);
    expect(points.at(-1)).toEqual(points[0]);
    expect(Math.max(...points.map((point) => Math.abs(Math.hypot(...point) - radius)))).toBeLessThan(0.02);
    expect(areaOfRing(points) / (Math.PI * radius ** 2)).toBeCloseTo(1, 2);
  }
});

test('a line that winds through tiles is whole, and ends at the rim of the data', async () => {
  const waves = (column, row) => 1 + (row - 20 * Math.sin(column / 9)) / 1000;
  const lines = await linesOf(await rasterOf(ROUND_THE_ORIGIN, 1, waves), 1);
  expect(lines.map(({ points }) => [points[0][0], points.at(-1)[0]])).toEqual([[-256, 256]]);
});

test('a peak that only touches a level gives no line', async () => {
  const spike = (column, row) => (column === 0 && row === 0 ? 1 : 0.5);
  expect(await linesOf(await rasterOf(ROUND_THE_ORIGIN, 1, spike), 1)).toEqual([]);
});

test("on noise with gaps the lines are GDAL's, in GeoJSON and in DXF", async (context) => {
  needProgram(context, 'gdal_contour');
  const [folder, random] = [scratch(), seeded(1)];
  const noise = (column, row) => (Math.hypot(column, row) > 15 || random() < 0.1 ? Number.NaN : 3 * random() - 1.5);
  const raster = await rasterOf(ROUND_THE_ORIGIN, 0.5, noise);
  const sink = openSink(folder('noise.tif'), () => {});
  await writeGeoTiff(raster, { sink, spool: diskScratch().spool() });
  await sink.commit();
  const [ours, theirs] = [await linesOf(raster, 1), gdalContours(folder('noise.tif'), 1)];
  expect(ours.length).toBeGreaterThan(100);
  expect(furthestFrom(ours, theirs, 0.5)).toBeLessThan(0.001);
  expect(furthestFrom(theirs, ours, 0.5)).toBeLessThan(0.001);
  expect(ours).toHaveLength(theirs.length);
  expect(linesByGdal(folder('noise.dxf', await textOf(raster, 1, dxfSyntax())))).toEqual(ours);
});
