import { expect, test } from 'vitest';
import { clipPatch, cropPatch } from '../../src/mesh/crop.ts';
import { joinParts } from '../../src/mesh/part.ts';
import { allKept } from '../../src/mesh/patch.ts';
import { area, faultsOnceWelded, largest, meshOfPart, topology } from '../support/meshes.js';
import { partOf, terrain } from '../support/parts.js';
import { seeded } from '../support/shapes.js';

const FLAT = terrain(12);
const DISC = { components: 1, euler: 1 };
const boxOf = (left, front, right, back) => ({ min: [left, front, -Infinity], max: [right, back, Infinity] });

test('a box cuts out its own area as a clean disc, also through vertices', () => {
  const random = seeded(1);
  const anywhere = Array.from({ length: 15 }, () => [0.5, 0.5, 6.5, 6.5].map((least) => least + 5 * random()));
  for (const [left, front, right, back] of [[2, 3, 7, 9], [4.1, 4.2, 4.5, 4.9], ...anywhere]) {
    const mesh = meshOfPart(cropPatch(allKept(partOf(FLAT)), boxOf(left, front, right, back), 1).patch);
    expect(topology(mesh)).toMatchObject(DISC);
    expect(faultsOnceWelded(mesh)).toEqual({ emptyTriangles: 0, repeatedEdges: 0 });
    expect(area(mesh)).toBeCloseTo((right - left) * (back - front), 9);
  }
  expect(cropPatch(allKept(partOf(FLAT)), boxOf(20, 0, 30, 9), 1)).toBeUndefined();
});

test('parts that are cut one by one still fit together', () => {
  const halves = [FLAT.faces.slice(0, 144), FLAT.faces.slice(144)].map((faces) => allKept(partOf(FLAT, faces)));
  const { part } = joinParts(halves.map((half) => cropPatch(half, boxOf(2.3, 1.5, 9.6, 10.5), 1).patch));
  const mesh = meshOfPart(part);
  expect(topology(mesh)).toMatchObject(DISC);
  expect(new Set(mesh.vertices.map(String)).size).toBe(mesh.vertices.length);
});

test('a cut gets the colour between those of its ends, and the class of the nearer', () => {
  const part = partOf(FLAT);
  const xs = [...part.positions.filter((_, at) => at % 3 === 0)];
  part.colors = Uint8Array.from(xs.flatMap((x) => [20 * x, 0, 0]));
  part.classes = Uint8Array.from(xs, (x) => 10 + x);
  const { positions, colors, classes } = cropPatch(allKept(part), boxOf(2.25, -1, 7.75, 99), 1).patch;
  for (const [vertex, code] of classes.entries())
    expect([colors[3 * vertex], code]).toEqual([20 * positions[3 * vertex], 10 + Math.round(positions[3 * vertex])]);
});

test('an outline with a hole is followed', () => {
  const radiusOf = ([x, y]) => Math.hypot(x - 6.1, y - 5.9);
  const mesh = meshOfPart(clipPatch(allKept(partOf(FLAT)), (place) => Math.abs(radiusOf(place) - 3.5) < 1.5, 1).patch);
  const { boundary, euler } = topology(mesh);
  expect(euler).toBe(0);
  expect(largest(boundary, (place) => Math.abs(Math.abs(radiusOf(place) - 3.5) - 1.5))).toBeLessThan(0.025);
  expect(area(mesh) / (Math.PI * (5 ** 2 - 2 ** 2))).toBeCloseTo(1, 2);
});

test('vertices on an outline leave no cut outside it, and no empty triangle', () => {
  const mesh = meshOfPart(clipPatch(allKept(partOf(FLAT)), ([x, y]) => x + y <= 9, 1).patch);
  expect(largest(mesh.vertices, ([x, y]) => x + y)).toBeLessThan(9 + 1e-6);
  expect(largest(mesh.vertices, ([x, y]) => x + y)).toBeGreaterThan(8.98);
  expect(largest(mesh.faces, (face) => -area({ ...mesh, faces: [face] }))).toBeLessThan(-1e-6);
});
