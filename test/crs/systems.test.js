// The right values follow from the definitions of the ellipsoid and of the projections.

import { expect, test } from 'vitest';
import { crsText, parseCrs } from '../../src/crs/crs.ts';
import { basisOf } from '../../src/crs/globe.ts';
import { groundScale } from '../../src/crs/ground-scale.ts';
import { isSameCrs, toWgs84, transformBetween } from '../../src/crs/transform.ts';
import { transformed } from '../support/gltf.js';

const [RADIUS, FLATTENING, DEGREE] = [6_378_137, 1 / 298.257223563, Math.PI / 180];
const ECCENTRICITY2 = FLATTENING * (2 - FLATTENING);
const [UTM_31, MERCATOR] = ['EPSG:32631', 'EPSG:3857'].map((text) => parseCrs(text));
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
/** The radii of curvature along the parallel and along the meridian. */
const eastRadius = (latitude) => RADIUS / Math.sqrt(1 - ECCENTRICITY2 * Math.sin(latitude * DEGREE) ** 2);
const northRadius = (latitude) => (eastRadius(latitude) ** 3 * (1 - ECCENTRICITY2)) / RADIUS ** 2;
const onMercator = (longitude, latitude) => [
  RADIUS * longitude * DEGREE,
  RADIUS * Math.asinh(Math.tan(latitude * DEGREE)),
];

/** On a zone's middle: the length of the meridian from the equator, times the zone's scale. */
function northingOf(latitude) {
  const steps = Array.from({ length: 10_000 }, (_, step) => northRadius(((step + 0.5) * latitude) / 10_000));
  return (0.9996 * steps.reduce((sum, radius) => sum + radius) * latitude * DEGREE) / steps.length;
}

test.each([
  ['epsg:32631', 'EPSG:32631', { unit: 1, inDegrees: false }],
  ['EPSG:4326', 'EPSG:4326', { inDegrees: true }],
  ['EPSG:2263', 'EPSG:2263', { unit: expect.closeTo(1200 / 3937, 10) }],
  ['EPSG:7415', 'EPSG:28992+5709', { code: 28992, verticalCode: 5709 }],
])('%s is %s', (given, text, facts) => {
  expect(parseCrs(given)).toMatchObject(facts);
  expect(crsText(parseCrs(given))).toBe(text);
});

test.each(['', 'Amersfoort', 'PROJCS["cut short",GEOGCS['])('%j is no system', (text) => {
  expect(parseCrs(text)).toBeUndefined();
});

test.each([1, 30, 52, 80])('UTM goes to degrees and to Mercator, at a latitude of %i', async (latitude) => {
  const place = [500_000, northingOf(latitude)];
  expect((await toWgs84(UTM_31, place)).apply(place)).toEqual(near([3, latitude], 7));
  expect((await transformBetween(UTM_31, MERCATOR, place)).apply(place)).toEqual(near(onMercator(3, latitude), 1));
});

test('a system is the same as another spelling of it, and not as its neighbour', async () => {
  const others = ['+proj=utm +zone=31 +datum=WGS84', '+proj=utm +zone=31 +south +datum=WGS84', 'EPSG:32632'];
  expect(await Promise.all(others.map((text) => isSameCrs(UTM_31, parseCrs(text))))).toEqual([true, false, false]);
});

test("Mercator's stretch is undone, and UTM needs none", async () => {
  const factors = [eastRadius, northRadius].map((radiusAt) => (radiusAt(60) * Math.cos(60 * DEGREE)) / RADIUS);
  expect(await groundScale(MERCATOR, [...onMercator(10, 60), 0])).toEqual(near(factors, 2));
  expect(await groundScale(UTM_31, [500_000, 5_400_000, 0])).toBeUndefined();
});

test('a place far from its anchor lands on the globe, lifted by the offset', async () => {
  const basis = await basisOf({ anchor: [500_100, northingOf(52), 7], unit: 1, crs: UTM_31, heightOffset: 40 });
  const [latitude, height] = [52.1, 10 + 40];
  const fromAxis = (eastRadius(latitude) + height) * Math.cos(latitude * DEGREE);
  const z = (eastRadius(latitude) * (1 - ECCENTRICITY2) + height) * Math.sin(latitude * DEGREE);
  expect(transformed(basis.transform, basis.place(500_000, northingOf(latitude), 10))).toEqual(
    near([fromAxis * Math.cos(3 * DEGREE), fromAxis * Math.sin(3 * DEGREE), z], 2),
  );
});
