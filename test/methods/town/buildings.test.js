// Buildings and land whose true shapes are known.

import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { largest, parsePly, topology } from '../../support/meshes.js';
import { meshBytes } from '../../support/run.js';
import { seeded, sheet } from '../../support/shapes.js';
import { arraysOf, CODES } from '../../support/towns.js';

/** `seenAt` gives the height and class at a place, or nothing if no pulse returns. */
function survey(seenAt, half = 16) {
  const size = [2 * half, 2 * half];
  return sheet(12 * size[0] * size[1], { corner: [-half, -half, 0], size }).flatMap(([x, y]) => {
    const seen = seenAt(x, y);
    return seen ? [[x, y, ...seen]] : [];
  });
}

async function buildingsOf(rows, options, form) {
  const { bytes, notices } = await meshBytes(arraysOf(rows, form), { format: 'geojson', ...options });
  return { features: JSON.parse(bytes).features, notices };
}

async function landOf(rows, options) {
  return parsePly((await meshBytes(arraysOf(rows, { hasClasses: false }), { town: true, ...options })).bytes);
}

function footprintsFile(boxes) {
  const path = scratch()('footprints.geojson');
  const features = Object.entries(boxes).map(([id, [left, front, right, back]]) => ({
    type: 'Feature',
    properties: { id, use: 'house' },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [left, front],
          [right, front],
          [right, back],
          [left, back],
          [left, front],
        ],
      ],
    },
  }));
  writeFileSync(path, JSON.stringify({ type: 'FeatureCollection', features }));
  return path;
}

const GROUND = [0, CODES.ground];
const gabled = (x, y) => (Math.abs(x) < 8 && Math.abs(y) < 5 ? [10 - 0.75 * Math.abs(y), CODES.building] : GROUND);

test('each footprint gets a building with its measures, and one without a roof is reported', async () => {
  const rows = survey(gabled);
  const footprints = footprintsFile({ west: [-8, -5, 0, 5], east: [0, -5, 8, 5], lawn: [-4, 9, 4, 14] });
  const { features, notices } = await buildingsOf(rows, { footprints });
  expect(features.map(({ id }) => id).sort()).toEqual(['east', 'west']);
  expect(notices.join()).toMatch(/1 footprint got no building.*lawn/);
  const { properties } = features.find(({ id }) => id === 'east');
  const pointCount = rows.filter(([x, , , code]) => code === CODES.building && x > 0).length;
  expect(properties).toMatchObject({ use: 'house', footprintArea: 80, groundHeight: expect.closeTo(0, 1) });
  expect(properties).toMatchObject({ eavesHeight: expect.closeTo(6.25, 1), topHeight: expect.closeTo(10, 1) });
  expect(properties).toMatchObject({
    volume: expect.closeTo(650, 0),
    roofArea: expect.closeTo(100, 0),
    rmse: expect.closeTo(0, 2),
  });
  expect(Math.abs(properties.pointCount - pointCount)).toBeLessThan(5);
});

test('footprints that share a wall give one manifold sheet, and those that overlap still give a mesh', async () => {
  const rows = arraysOf(survey(gabled));
  const meshWith = async (boxes) =>
    parsePly((await meshBytes(rows, { town: true, footprints: footprintsFile(boxes) })).bytes);
  const terrace = await meshWith({ west: [-8, -5, 0, 5], east: [0, -5, 8, 5] });
  expect(topology(terrace)).toMatchObject({ components: 1, euler: 1 });
  expect(new Set(terrace.vertices.map((vertex) => vertex.slice(0, 3).join())).size).toBe(terrace.vertices.length);
  const overlapping = await meshWith({
    west: [-8, -5, 1, 5],
    twin: [-8, -5, 1, 5],
    east: [-1, -4, 8, 4],
    inner: [3, -1, 6, 2],
  });
  expect(largest(overlapping.vertices, ([, , z]) => z)).toBeCloseTo(10, 1);
});

test('a round tower has its spire', async () => {
  const rows = survey((x, y) => (Math.hypot(x, y) < 5 ? [20 + 4 * (5 - Math.hypot(x, y)), CODES.building] : GROUND));
  const [{ properties }] = (await buildingsOf(rows)).features;
  expect(properties.footprintArea / (25 * Math.PI)).toBeCloseTo(1, 1);
  expect(properties.volume / (25 * Math.PI * (20 + 20 / 3))).toBeCloseTo(1, 1);
  expect(properties.topHeight).toBeGreaterThan(38);
});

test('a slope that returns one pulse in twenty, and a roof of glass, stand whole', async () => {
  const random = seeded(2);
  const isRoof = (x, y) => gabled(x, y) !== GROUND;
  const dark = survey((x, y) => (isRoof(x, y) && y > 0 && random() > 0.05 ? undefined : gabled(x, y)));
  const glass = survey((x, y) => (random() < 0.6 ? GROUND : gabled(x, y)));
  for (const rows of [dark, glass]) {
    const { features } = await buildingsOf(rows);
    expect(features).toHaveLength(1);
    expect(Math.abs(features[0].properties.volume / 1300 - 1), rows === dark ? 'dark' : 'glass').toBeLessThan(0.08);
  }
});

test('without classes a heap is ground, late echoes leave no pit, and a gap on a slope is no water', async () => {
  const random = seeded(4);
  const heightAt = (x, y) => 0.08 * x + Math.max(0, Math.min(6, 0.8 * (10 - Math.hypot(x, y - 12))));
  const rows = survey(
    (x, y) => (Math.abs(y + 12) < 4 ? undefined : [heightAt(x, y) - (random() < 0.005 ? 3 + 10 * random() : 0), 1]),
    26,
  );
  const { vertices } = await landOf(rows);
  expect(new Set(vertices.map((vertex) => vertex.at(-1)))).toEqual(new Set([CODES.ground]));
  const seen = vertices.filter(([, y]) => Math.abs(y + 12) > 4);
  expect(largest(seen, ([x, y, z]) => Math.abs(z - heightAt(x, y)))).toBeLessThan(0.35);
});

test('a deck runs on under one that crosses it', async () => {
  const rows = survey(
    (x, y) => (Math.abs(y) < 4 ? [12, CODES.bridge] : Math.abs(x) < 4 ? [6, CODES.bridge] : GROUND),
    20,
  );
  const decks = parsePly((await meshBytes(arraysOf(rows), { town: true, layers: ['bridge'] })).bytes);
  expect(topology(decks)).toMatchObject({ components: 2, boundaryEdges: 0 });
  expect(decks.vertices.some(([x, y, z]) => Math.hypot(x, y) < 3 && Math.abs(z - 6) < 0.1)).toBe(true);
});
