import Delaunator from 'delaunator';
import { expect, test } from 'vitest';
import { Raster } from '../../../src/output/raster/raster.ts';
import { drawTop } from '../../../src/output/raster/top-surface.ts';
import { diskScratch } from '../../support/rasters.js';
import { seeded } from '../../support/shapes.js';

function facesOver(places, heightAt) {
  const positions = Float64Array.from(places.flatMap(([x, y]) => [x, y, heightAt(x, y)]));
  return { positions, triangles: Delaunator.from(places).triangles };
}

function cornersOf(west, south, east, north) {
  return [west, east].flatMap((x) => [south, north].map((y) => [x, y]));
}

test('triangles whose edges run through the centres of pixels leave none unset', async () => {
  const random = seeded(1);
  const centre = (first) => (first + 3 * Math.floor(100 * random()) + 0.5) * 0.1;
  const inner = Array.from({ length: 2000 }, () => [centre(850_000), centre(-150)]);
  const plane = (x, y) => (x - 85_000) / 4 - y / 8;
  const raster = new Raster(diskScratch(), 0.1);
  await drawTop(raster, facesOver([...cornersOf(85_000, -15, 85_030, 15), ...inner], plane));
  const window = raster.extent();
  expect(window).toEqual({ west: 850_000, south: -150, east: 850_300, north: 150 });
  const truth = (at) => plane(85_000.05 + (at % 300) / 10, -14.95 + Math.floor(at / 300) / 10);
  expect((await raster.read(window)).filter((value, at) => !(Math.abs(value - truth(at)) < 1e-5))).toHaveLength(0);
});

test('the highest of two crossing sheets shows, in either order and whichever way they face', async () => {
  const rising = facesOver(cornersOf(0, 0, 600, 2), (x) => x);
  const level = facesOver(cornersOf(0, 0, 600, 2), () => 300);
  level.triangles.reverse();
  for (const order of [
    [rising, level],
    [level, rising],
  ]) {
    const raster = new Raster(diskScratch(), 1);
    for (const faces of order) await drawTop(raster, faces);
    const expected = Array.from({ length: 1200 }, (_, at) => Math.max(300, (at % 600) + 0.5));
    expect([...(await raster.read(raster.extent()))]).toEqual(expected);
  }
});

test('a wall counts only where it stands on a centre, and then by its top', async () => {
  const wallAt = (x) => ({
    positions: Float64Array.of(x, 0, 0, x, 2, 0, x, 2, 5, x, 0, 5),
    triangles: Uint32Array.of(0, 1, 2, 0, 2, 3),
  });
  const raster = new Raster(diskScratch(), 1);
  await drawTop(raster, wallAt(0.4));
  expect(raster.extent()).toBe(undefined);
  await drawTop(raster, wallAt(0.5));
  expect([...(await raster.read(raster.extent()))]).toEqual([5, 5]);
});
