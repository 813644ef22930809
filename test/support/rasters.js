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
