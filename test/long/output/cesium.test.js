// 3D Tiles in the program that they are made for. The validator passes tilesets that it cannot draw.

import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { mesh, reconstruct } from '../../../src/index.ts';
import { inCesium } from '../../support/cesium.js';
import * as estate from '../../support/estate.js';
import { scratch } from '../../support/files.js';
import { dataPath, needProgram } from '../../support/run.js';
import { arraysOf, CODES, townRows } from '../../support/towns.js';

const [EAST, NORTH] = [600_000, 5_762_000];
const ROWS = townRows().map(([x, y, ...rest]) => [EAST + x, NORTH + y, ...rest]);
const ON_GLOBE = { crs: 'EPSG:32631', geoid: false };

/** Longitude, latitude and height above the ellipsoid, by PROJ. */
function onGlobe(context, crs, places) {
  needProgram(context, 'cs2cs');
  const input = places.map((place) => `${place.join(' ')}\n`).join('');
  const env = { ...process.env, PROJ_NETWORK: 'OFF' };
  return execFileSync('cs2cs', ['-d', '10', crs, 'EPSG:4979'], { input, encoding: 'utf8', env })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .map(([latitude, longitude, height]) => [longitude, latitude, height]);
}

test.for([{}, { confidence: true, deviation: true, compress: true, simplify: 0.1 }])(
  'CesiumJS draws and styles a classified tileset, with %o',
  async (options, context) => {
    const folder = scratch();
    await reconstruct(arraysOf(ROWS), folder('tileset.json'), { ...ON_GLOBE, ...options });
    const [ridge] = onGlobe(context, ON_GLOBE.crs, [[EAST, NORTH, 12]]);
    const { look, pick, style, errors } = await inCesium(context, folder());
    expect((await look('cesium-plain')).covered).toBeGreaterThan(0.15);
    expect(Math.abs((await pick(ridge)).height - 12)).toBeLessThan(0.5);
    await style({ color: 'color("lime")' });
    const [red, green] = (await look('cesium-plain-styled')).colour;
    expect([green > 100, red < 30, errors]).toEqual([true, true, []]);
  },
);

test('CesiumJS draws a textured town, picks its layers, and hides one by a style', async (context) => {
  const folder = scratch();
  const colors = ROWS.flatMap((row) => (row[3] === CODES.vegetation ? [20, 220, 20] : [200, 40, 40]));
  await reconstruct({ ...arraysOf(ROWS), colors }, folder('tileset.json'), { ...ON_GLOBE, town: true, texture: true });
  const [ridge, crown] = onGlobe(context, ON_GLOBE.crs, [
    [EAST, NORTH, 12],
    [EAST - 20, NORTH + 20, 13],
  ]);
  const { look, pick, style, errors } = await inCesium(context, folder());
  const before = await look('cesium-town');
  expect([before.covered > 0.15, before.colour[0] > 2 * before.colour[2]]).toEqual([true, true]);
  expect(await pick(ridge)).toMatchObject({ layer: 'building', class: CODES.building });
  expect(await pick(crown)).toMatchObject({ layer: 'vegetation', class: CODES.vegetation });
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the syntax of a style.
  await style({ show: "${layer} !== 'vegetation'" });
  expect((await look('cesium-town-styled')).colour[1]).toBeLessThan(before.colour[1] - 1);
  expect([(await pick(crown)).layer, (await pick(ridge)).layer, errors]).toEqual(['ground', 'building', []]);
});

test.for([{}, { compress: true, simplify: 0.2 }])(
  'CesiumJS picks each building, and styles by its height, with %o',
  async (options, context) => {
    const folder = scratch();
    await estate.writeEstate(folder('tileset.json'), { geoid: false, ...options });
    const roofs = estate.BLOCKS.map(({ parts: [[[left, front]]], height }) => [
      estate.EAST + 8 * left + 4,
      estate.NORTH + 8 * front + 4,
      estate.GROUND + height,
    ]);
    const places = onGlobe(context, ON_GLOBE.crs, roofs);
    const { pick, style, errors } = await inCesium(context, folder());
    for (const [at, { id, height }] of estate.BLOCKS.entries())
      expect(await pick(places[at])).toMatchObject({ id, ownHeight: height, layer: 'building', class: CODES.building });
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the syntax of a style.
    await style({ show: '${height} < 10' });
    expect([(await pick(places[0])).id, (await pick(places[1])).id, errors]).toEqual([undefined, 'twin', []]);
  },
);

test("Amsterdam's ground lies at its true height on the globe, from its map's code alone", async (context) => {
  const folder = scratch();
  const scan = dataPath(context, 'scans', 'amsterdam_ahn_2386_9702.laz');
  await reconstruct(scan, folder('tileset.json'), { crs: 'EPSG:28992', town: true });
  const { positions } = await mesh(scan, { classes: [CODES.ground] });
  const places = Array.from({ length: 30 }, (_, at) => 3 * Math.floor((at * positions.length) / 90));
  // NAP, the scan's own sea level, is 43.0 m above the ellipsoid in Amsterdam.
  const ground = places.map((at) => [positions[at], positions[at + 1], positions[at + 2] + 43]);
  const { pick, look, errors } = await inCesium(context, folder());
  await look('cesium-amsterdam');
  const offsets = [];
  for (const [at, [longitude, latitude]] of onGlobe(context, 'EPSG:28992', ground).entries()) {
    const { layer, height } = await pick([longitude, latitude, ground[at][2]]);
    if (layer === 'ground') offsets.push(Math.abs(height - ground[at][2]));
  }
  expect([offsets.length > 10, errors]).toEqual([true, []]);
  expect(Math.max(...offsets)).toBeLessThan(2);
});
