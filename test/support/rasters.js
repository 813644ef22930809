// Rasters in and out of hermesh's own classes, and as GDAL reads them.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { ScratchFile, Spool } from '../../src/io/spool.ts';
import { TempFolder } from '../../src/io/temp-folder.ts';
import { emptyTile, Raster, TILE_SIDE } from '../../src/output/raster/raster.ts';

/** Spools with no room in memory. */
export function diskScratch() {
  const temp = new TempFolder();
  const file = new ScratchFile(temp, 'test');
  onTestFinished(() => file.close().then(() => temp.remove()));
  return { scratchFile: () => file, spool: () => new Spool(file, { bytes: 0 }) };
}

/** `valueAt` takes a pixel's column and row. */
export async function rasterOf(places, pixel, valueAt) {
  const raster = new Raster(diskScratch(), pixel);
  for (const [column, row] of places) {
    const tile = emptyTile();
    for (let at = 0; at < tile.length; at++)
      tile[at] = valueAt(column * TILE_SIDE + (at % TILE_SIDE), row * TILE_SIDE + Math.floor(at / TILE_SIDE));
    await raster.put([column, row], tile);
  }
  return raster;
}

export function gdal(program, ...words) {
  return execFileSync(program, words.map(String), { encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe' });
}

/** `values` go in rows from the north. */
export function readByGdal(path) {
  const info = JSON.parse(gdal('gdalinfo', '-json', path));
  gdal('gdal_translate', '-q', '-of', 'ENVI', '-ot', 'Float32', path, `${path}.raw`);
  const values = new Float32Array(new Uint8Array(readFileSync(`${path}.raw`)).buffer);
  const [[width, height], [west, pixel, , north]] = [info.size, info.geoTransform];
  const centreOf = (at) => [west + ((at % width) + 0.5) * pixel, north - (Math.floor(at / width) + 0.5) * pixel];
  return { info, values, width, height, west, north, pixel, centreOf };
}

/** The lines of a vector file as GDAL reads them, each with its `elevation` or else its first z. */
export function linesByGdal(path) {
  const { features } = JSON.parse(gdal('ogr2ogr', '-f', 'GeoJSON', '/vsistdout/', path));
  return features.map(({ properties, geometry: { coordinates } }) => ({
    elevation: properties.elevation ?? coordinates[0][2],
    points: coordinates.map(([x, y]) => [x, y]),
  }));
}

export function gdalContours(path, step) {
  gdal('gdal_contour', '-q', '-i', step, '-a', 'elevation', path, `${path}.geojson`);
  return linesByGdal(`${path}.geojson`);
}

function distanceToSegment([x, y], [[fromX, fromY], [toX, toY]]) {
  const [alongX, alongY] = [toX - fromX, toY - fromY];
  const share = ((x - fromX) * alongX + (y - fromY) * alongY) / (alongX ** 2 + alongY ** 2) || 0;
  const within = Math.max(0, Math.min(1, share));
  return Math.hypot(x - fromX - within * alongX, y - fromY - within * alongY);
}

function segmentsOf({ points }) {
  return points.slice(1).map((point, at) => [points[at], point]);
}

/** In pixels: how far the ends and middles of the lines' segments lie from the others of their level, at most. */
export function furthestFrom(lines, others, pixel) {
  const keyOf = (elevation, column, row) => `${elevation.toFixed(6)} ${column} ${row}`;
  const cellOf = (point) => point.map((value) => Math.floor(value / pixel));
  const near = new Map();
  for (const line of others) {
    for (const segment of segmentsOf(line)) {
      const key = keyOf(line.elevation, ...cellOf(segment[0]));
      near.set(key, [...(near.get(key) ?? []), segment]);
    }
  }
  function distanceOf(point, elevation) {
    const [column, row] = cellOf(point);
    const segments = [-1, 0, 1].flatMap((x) =>
      [-1, 0, 1].flatMap((y) => near.get(keyOf(elevation, column + x, row + y)) ?? []),
    );
    return Math.min(...segments.map((segment) => distanceToSegment(point, segment)));
  }
  let furthest = 0;
  for (const line of lines)
    for (const [from, to] of segmentsOf(line))
      for (const point of [from, to, from.map((value, axis) => (value + to[axis]) / 2)])
        furthest = Math.max(furthest, distanceOf(point, line.elevation));
  return furthest / pixel;
}
