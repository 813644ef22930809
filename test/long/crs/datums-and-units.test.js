// Shifts between datums, what heights count from, and the lengths that must follow a change of unit.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { NodeIO } from '@gltf-transform/core';
import { expect, test } from 'vitest';
import { isAboveSea, parseCrs } from '../../../src/crs/crs.ts';
import { fromGeoKeys } from '../../../src/crs/geo-keys.ts';
import { isSameCrs, transformBetween } from '../../../src/crs/transform.ts';
import { mesh, reconstruct } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { leavesOf, readGlb, readTileset } from '../../support/gltf.js';
import { largest, mean } from '../../support/meshes.js';
import { dataPath, meshBytes, needProgram } from '../../support/run.js';
import { sheet, sphere } from '../../support/shapes.js';

const US_FOOT = 1200 / 3937;
const env = { ...process.env, PROJ_NETWORK: 'OFF' };
const wktOf = (crs, style, ...more) =>
  execFileSync('projinfo', [crs, '-o', style, '-q', '--single-line', ...more], { encoding: 'utf8' });
const metresApart = (a, b) => 111_200 * Math.hypot((a[0] - b[0]) * Math.cos((a[1] * Math.PI) / 180), a[1] - b[1]);

// The answers are those of cs2cs in PROJ 9.8, without grids.
test.for([
  ['GDA94 goes straight to GDA2020', 4283, 7844, [151.2, -33.86], [151.200005432, -33.859987316]],
  ['AGD84 goes to GDA2020 by way of GDA94', 4203, 7844, [115.86, -31.95], [115.861492814, -31.948766738]],
  ['Amersfoort goes straight to ETRS89', 4289, 4258, [4.9, 52.37], [4.899637487, 52.368987497]],
  ['ED50 goes to ETRS89 by the shift of its region', 4230, 4258, [10.2, 56.15], [10.198732009, 56.149391289]],
  ['NZGD49 goes straight to NZGD2000', 4272, 4167, [174.78, -41.29], [174.780164156, -41.288287705]],
  ["Saba's datum turns by a large angle", 10636, 10639, [-63.24, 17.63], [-63.239370679, 17.630774598]],
])('%s', async ([, from, to, place, expected]) => {
  const { apply } = await transformBetween(parseCrs(`EPSG:${from}`), parseCrs(`EPSG:${to}`), place);
  expect(metresApart(apply(place), expected)).toBeLessThan(0.02);
});

test('points in degrees go from their own datum to another, and not from the map that they were meshed on', async (context) => {
  needProgram(context, 'cs2cs');
  const points = sheet(900, { corner: [151.2, -33.86, 0], size: [2e-4, 2e-4] });
  const [own, other] = await Promise.all(
    ['EPSG:28356', 'EPSG:7856'].map((toCrs) => mesh(ply(points), { crs: 'EPSG:4283', toCrs, threads: 1 })),
  );
  const input = `${own.positions[0]} ${own.positions[1]}\n`;
  const [x, y] = execFileSync('cs2cs', ['EPSG:28356', 'EPSG:7856'], { input, env, encoding: 'utf8' }).split(/\s+/);
  expect(Math.hypot(other.positions[0] - x, other.positions[1] - y)).toBeLessThan(0.02);
});

test('points in degrees get the note of a doubtful datum', async () => {
  const points = sheet(900, { corner: [-122.43, 37.76, 0], size: [2e-4, 2e-4] });
  expect((await meshBytes(ply(points), { crs: 'EPSG:4267' })).notices.join()).toMatch(/good only to about/);
});

test('datums with a measured shift between them are two systems, also without codes', async (context) => {
  needProgram(context, 'cs2cs');
  const same = (...codes) => isSameCrs(...codes.map((code) => parseCrs(wktOf(`EPSG:${code}`, 'WKT1:ESRI'))));
  expect([await same(28356, 7856), await same(26910, 6339)]).toEqual([false, true]);
});

test('each spelling of what heights count from is understood', (context) => {
  needProgram(context, 'cs2cs');
  const ellipsoidal = 'VERT_CS["h",VERT_DATUM["GRS 80",2002],UNIT["metre",1]]';
  const spellings = [
    ...['WKT1:GDAL', 'WKT1:ESRI', 'WKT2:2019'].map((style) => wktOf('EPSG:28992+5709', style)),
    ...['WKT1:ESRI', 'WKT2:2019'].map((style) => wktOf('EPSG:32631', style, '--3d')),
    `COMPD_CS["a",${wktOf('EPSG:32631', 'WKT1:GDAL')},${ellipsoidal}]`,
    wktOf('EPSG:32631', 'WKT2:2019'),
  ];
  expect(spellings.map((text) => isAboveSea(parseCrs(text)))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
    undefined,
  ]);
  const keyed = (heights) => Buffer.from(Uint16Array.of(1, 1, 0, 2, 3072, 0, 1, 32631, 4096, 0, 1, heights).buffer);
  expect([5709, 5030, 4979, 0].map((code) => isAboveSea(fromGeoKeys(keyed(code))))).toEqual([
    true,
    false,
    false,
    undefined,
  ]);
});

async function heightOnGlobe(input, options) {
  const path = scratch()('tileset.json');
  await reconstruct(input, path, options);
  return JSON.parse(readFileSync(path)).root.boundingVolume.box[2];
}

test("heights above Esri's spheroid are not lifted", async (context) => {
  expect(await heightOnGlobe(dataPath(context, 'cases/crs/esri-ellipsoidal.las'))).toBeCloseTo(50, 0);
});

test('heights beside degrees are lifted only if the system says so', async () => {
  const input = ply(sheet(900, { corner: [4.9, 52.37, 0], size: [2e-4, 2e-4] }));
  expect(await heightOnGlobe(input, { crs: 'EPSG:4326' })).toBeCloseTo(0, 0);
  expect(await heightOnGlobe(input, { crs: 'EPSG:4326+5773' })).toBeCloseTo(43, 0);
});

/** A ball of 10 feet in New York. */
const BALL = ply(sphere(3000).map(([x, y, z, ...normal]) => [988_000 + 10 * x, 200_000 + 10 * y, 10 * z, ...normal]));
const IN_FEET = { crs: 'EPSG:2263', threads: 1 };

async function deviationIn(bytes) {
  const [primitive] = (await new NodeIO().readBinary(new Uint8Array(bytes))).getRoot().listMeshes()[0].listPrimitives();
  const attribute = primitive.getAttribute('_DEVIATION');
  return largest([...attribute.getArray()], (value) => value);
}

test("the deviation is in the unit of each output's positions", async () => {
  const options = { ...IN_FEET, deviation: true };
  const greatestOf = async (more) =>
    largest([...(await mesh(BALL, { ...options, ...more })).deviation], (value) => value);
  const feet = await greatestOf({});
  expect((await greatestOf({ toCrs: 'EPSG:26918' })) / feet).toBeCloseTo(US_FOOT, 5);
  expect((await greatestOf({ toCrs: 'EPSG:3857', scale: 2 })) / feet).toBeCloseTo(2 * US_FOOT, 5);
  for (const [more, factor] of [
    [{}, 1],
    [{ toCrs: 'EPSG:26918' }, 1],
    [{ scale: 2 }, 2],
  ]) {
    const { bytes } = await meshBytes(BALL, { ...options, ...more, format: 'glb' });
    expect((await deviationIn(bytes)) / feet).toBeCloseTo(factor * US_FOOT, 5);
  }
  const path = scratch()('tileset.json');
  await reconstruct(BALL, path, options);
  const leaves = leavesOf((await readTileset(path)).root);
  const greatest = await Promise.all(leaves.map(({ file }) => deviationIn(readFileSync(file))));
  expect(Math.max(...greatest) / feet).toBeCloseTo(US_FOOT, 5);
});

test.for([
  [{}, 1],
  [{ toCrs: 'EPSG:26918' }, US_FOOT ** 3],
  // Mercator stretches each way in plan by 1.32 there, and no height.
  [{ toCrs: 'EPSG:3857' }, 1.32 ** 2 * US_FOOT ** 3],
  [{ toCrs: 'EPSG:3857', format: 'stl' }, US_FOOT ** 3],
  [{ format: 'glb' }, US_FOOT ** 3],
  [{ format: 'glb', scale: 2 }, 8 * US_FOOT ** 3],
])("a solid's volume is in the file's unit, with %o", async ([options, factor]) => {
  const { summary } = await meshBytes(BALL, { ...IN_FEET, ...options, solid: true });
  expect(summary.volume / factor / ((4000 * Math.PI) / 3)).toBeCloseTo(1, 1);
});

test('a scaled GLB of a survey in feet is that many times the plain one', async () => {
  const { vertices } = await readGlb(
    (await meshBytes(BALL, { ...IN_FEET, format: 'glb', origin: [988_000, 200_000, 0], scale: 2 })).bytes,
  );
  expect(mean(vertices, ([x, y, z]) => Math.hypot(x, y, z))).toBeCloseTo(20 * US_FOOT, 1);
});
