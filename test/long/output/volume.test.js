import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openProject, volume } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import {
  circle,
  geoJson,
  HEAPS,
  heapAt,
  plyOf,
  RADIUS,
  rectangle,
  rowsOf,
  scanOf,
  slope,
} from '../../support/heaps.js';
import { dataPath, needProgram } from '../../support/run.js';

const MIDDLE = [500_003.7, 5_700_011.2];
const errorOf = (found, wanted) => Math.abs(found / wanted - 1);
/** A saddle on a slope. It is 0.4 above and below its plane at the foot of a heap. */
const ground = (x, y) => slope(x, y) + 0.004 * (x * x - y * y);

test.for(Object.keys(HEAPS))(
  'a %s, heaped or dug, is within a hundredth over the toe and over an earlier survey',
  async (name) => {
    const folder = scratch();
    const heap = HEAPS[name];
    const clipOf = (file, ring) => folder(file, geoJson({ rings: [ring] }));
    const [x, y] = MIDDLE;
    for (const seed of [1, 2, 3, 4, 5]) {
      const ways = {
        own: {},
        tight: { clip: clipOf('tight.geojson', circle(RADIUS, MIDDLE)) },
        loose: { clip: clipOf('loose.geojson', rectangle(x - 11, y - 13, x + 13, y + 12)) },
        earlier: {
          base: folder('before.ply', plyOf(scanOf(ground, { seed: 100 + seed, middle: MIDDLE, strays: 0.01 }))),
        },
      };
      for (const sign of [1, -1]) {
        const scan = scanOf((u, v) => ground(u, v) + sign * heapAt(heap, u, v), { seed, middle: MIDDLE, strays: 0.01 });
        for (const [way, options] of Object.entries(ways)) {
          const { net } = await volume(scan, options);
          expect(errorOf(net, sign * heap.volume), `${way}, seed ${seed}, sign ${sign}`).toBeLessThan(0.01);
        }
      }
    }
  },
);

test('a dense spot, a crate on the rim and coarse pixels leave a cone its volume', async () => {
  const heaped = (x, y) => slope(x, y) + heapAt(HEAPS.cone, x, y);
  const spot = scanOf((x, y) => heaped(x + 12, y + 12), { side: 4, middle: [12, 12], count: 100_000, noise: 0.003 });
  const crated = scanOf((x, y) => heaped(x, y) + (x > 14 && Math.abs(y) < 0.6 ? 2 : 0));
  expect(errorOf((await volume([scanOf(heaped), spot])).net, HEAPS.cone.volume)).toBeLessThan(0.01);
  expect(errorOf((await volume(crated)).net, HEAPS.cone.volume + 2.4)).toBeLessThan(0.01);
  expect(errorOf((await volume(scanOf(heaped, { strays: 0.01 }), { pixel: 3 })).net, HEAPS.cone.volume)).toBeLessThan(
    0.01,
  );
});

test('figures and bytes are the same for any resources and order, and from a project', async () => {
  const folder = scratch();
  const hasGap = (x, y) => Math.hypot(x - 3, y + 4) < 2;
  const heaped = (x, y) => (hasGap(x, y) ? undefined : ground(x, y) + heapAt(HEAPS.cone, x, y));
  const scanFile = (name, heightAt, seed) =>
    folder(name, plyOf(scanOf(heightAt, { count: 300_000, noise: 0.005, seed, middle: MIDDLE, strays: 0.002 })));
  const [one, two, before] = [scanFile('1.ply', heaped, 1), scanFile('2.ply', heaped, 2), scanFile('0.ply', ground, 3)];
  for (const [name, files] of Object.entries({ now: [two, one], earlier: [before] })) {
    const project = await openProject(folder(name), { voxel: 0.4 });
    for (const file of files) await project.add(file);
    await project.close();
  }
  const clip = folder('clip.geojson', geoJson({ rings: [circle(11, MIDDLE)] }));
  async function resultOf(inputs, options) {
    const { base, ...figures } = await volume(inputs, { ...options, output: folder('change.tif') });
    return { ...figures, bytes: readFileSync(folder('change.tif')).toString('base64') };
  }
  for (const options of [{}, { clip }, { base: before }]) {
    const wanted = await resultOf([one, two], options);
    expect(errorOf(wanted.net, HEAPS.cone.volume)).toBeLessThan(0.01);
    expect(await resultOf([two, one], { ...options, threads: 1, memory: '256M', tile: 32 })).toEqual(wanted);
    expect(await resultOf(folder('now'), { ...options, threads: 3 })).toEqual(wanted);
    if (options.base) expect(await resultOf([one, two], { base: folder('earlier') })).toEqual(wanted);
  }
  await expect(volume(folder('now'), { classes: [2] })).rejects.toThrow(/settings are fixed/);
  await expect(volume([folder('now'), one])).rejects.toThrow(/must be the only input/);
}, 120_000);

test('points and an outline in degrees give cubic metres, and --up stands a scan upright', async () => {
  const scan = scanOf((x, y) => slope(x, y) + heapAt(HEAPS.cone, x, y));
  // Metres in a degree at the equator.
  const inDegrees = ([x, y, ...rest]) => [3 + x / 111_319.5, 0.01 + y / 110_574.3, ...rest];
  const clip = scratch()('clip.geojson', geoJson({ rings: [circle(11).map(inDegrees)] }));
  const onMap = await volume({ positions: rowsOf(scan).flatMap(inDegrees) }, { crs: 'EPSG:4326', clip });
  expect(onMap).toMatchObject({ unit: 'metres', crs: 'EPSG:32631' });
  const upright = await volume({ positions: rowsOf(scan).flatMap(([x, y, z]) => [x, z, -y]) }, { up: 'y' });
  for (const { net } of [onMap, upright]) expect(errorOf(net, HEAPS.cone.volume)).toBeLessThan(0.01);
});

test('GDAL finds the difference in its place', async (context) => {
  needProgram(context, 'gdallocationinfo');
  const output = scratch()('change.tif');
  const scan = scanOf((x, y) => slope(x, y) + heapAt(HEAPS.cone, x - 2, y + 3), { middle: MIDDLE, noise: 0 });
  await volume(scan, { output, crs: 'EPSG:32631', pixel: 0.5 });
  for (const place of [
    [500_010.25, 5_700_008.25],
    [500_005.75, 5_700_001.75],
    [499_992.25, 5_700_020.25],
  ]) {
    const words = ['-valonly', '-l_srs', 'EPSG:32631', output, ...place.map(String)];
    const wanted = heapAt(HEAPS.cone, place[0] - MIDDLE[0] - 2, place[1] - MIDDLE[1] + 3);
    expect(Math.abs(Number(execFileSync('gdallocationinfo', words)) - wanted)).toBeLessThan(0.02);
  }
});

test('a real heap on a tilted floor needs no flags', async (context) => {
  const { above, net } = await volume(dataPath(context, 'field', 'stockpile.ply'));
  for (const figure of [above, net]) expect(Math.abs(figure - 0.011)).toBeLessThan(0.002);
});

test('two real surveys with heights in feet give cubic metres, and the opposite when swapped', async (context) => {
  const [early, late] = [2010, 2023].map((year) => dataPath(context, 'field', 'two_epochs', `autzen-bmx-${year}.las`));
  // Along their ragged edges, ways to interpolate differ among themselves by several hundredths of the whole.
  const clip = scratch()('track.geojson', geoJson({ rings: [rectangle(194_481, 259_231, 194_499, 259_255)] }));
  const [forth, back] = [await volume(late, { clip, base: early }), await volume(early, { clip, base: late })];
  expect(forth.unit).toBe('metres');
  expect(back.below).toBeCloseTo(forth.above, 4);
  // Delaunay triangles of each survey, in metres, sampled on a grid of 0.2.
  expect(errorOf(forth.net, 309.9)).toBeLessThan(0.01);
});

test('what cannot be measured is refused, and nothing is written', async () => {
  const folder = scratch();
  const scan = scanOf(slope, { count: 4000 });
  const output = folder('change.tif');
  const clipOf = (...rings) => folder('clip.geojson', geoJson(...rings.map((ring) => ({ rings: [ring] }))));
  const refuses = (options, message) => expect(volume(scan, { output, ...options })).rejects.toThrow(message);
  await refuses({ clip: clipOf(circle(5, [100, 0])) }, /no point lies within --clip/);
  await refuses({ clip: clipOf(circle(5), circle(5, [100, 0])), base: 0 }, /polygon "2": none of it was seen/);
  await refuses({ clip: clipOf(circle(40)) }, /only 0% of its rim/);
  await refuses(
    {
      clip: clipOf([
        [-9, -9],
        [9, 5],
        [9, -5],
        [-9, 9],
      ]),
      base: 0,
    },
    /crosses itself/,
  );
  await refuses({ pixel: 0.01 }, /finer than the points/);
  await refuses({ up: 'y' }, /GeoTIFF needs points on a map/);
  await refuses({ base: '1,5' }, /--base must be toe, a height/);
  await refuses({ output: folder('change.ply') }, /End the name/);
  expect(existsSync(output)).toBe(false);
  const both = volume(folder('both'), { base: folder('both/may.ply', plyOf(scan)) });
  await expect(both).rejects.toThrow(/both in the folder of an input and in --base/);
  const base = folder('before.tif', plyOf(scan));
  await refuses({ base, output: base }, /is both an input and the output/);
  expect(readFileSync(base).equals(plyOf(scan))).toBe(true);
});
