// --town, against shapes that are known.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openProject, reconstruct } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import { leavesOf, readGlb, readTileset } from '../../support/gltf.js';
import {
  area,
  distanceToTriangle,
  faceNormal,
  hash,
  largest,
  mean,
  parsePly,
  topology,
  volume,
} from '../../support/meshes.js';
import { meshBytes } from '../../support/run.js';
import { sheet, shuffled } from '../../support/shapes.js';
import { arraysOf, CODES, fromHouse, gableAt, townRows, WATER_LEVEL } from '../../support/towns.js';

const ROWS = townRows();
const classOf = (vertex) => vertex.at(-1);

const isSteep = ([x, y, z]) => Math.abs(z) < Math.hypot(x, y) / 2;
const distanceTo = (mesh, place) => Math.min(...mesh.faces.map((face) => distanceToTriangle(place, mesh, face)));

async function townOf(points, options) {
  const { bytes, ...rest } = await meshBytes(points, { town: true, ...options });
  return { ...parsePly(bytes), bytes, ...rest };
}

function jsonOfGlb(bytes) {
  return JSON.parse(bytes.toString('utf8', 20, 20 + bytes.readUInt32LE(12)));
}

describe.each([true, false])('with classes: %s', (hasClasses) => {
  let made;
  const town = () => {
    made ??= townOf(arraysOf(ROWS, { hasClasses }));
    return made;
  };

  test('roofs are planes, and walls are plumb, straight and face out', async () => {
    const mesh = await town();
    const roof = mesh.vertices.filter((vertex) => fromHouse(vertex) < 0.5 && vertex[2] > 1);
    expect(roof).toHaveLength(6);
    expect(largest(roof, (vertex) => Math.abs(vertex[2] - gableAt(vertex)))).toBeLessThan(0.1);
    expect(new Set(roof.map(classOf))).toEqual(new Set([CODES.building]));
    const walls = mesh.faces.filter((face) => {
      const corners = face.map((vertex) => mesh.vertices[vertex]);
      return fromHouse(corners[0]) < 2 && corners.some(([, , z]) => z > 7) && isSteep(faceNormal(mesh, face));
    });
    // Four sides up to the eaves, and two gables.
    expect(area({ ...mesh, faces: walls }) / (52 * 8.5 + 10 * 3.5)).toBeCloseTo(1, 1);
    // Corners lie on whole millimetres, so a gable's apex may be that far off its wall.
    const lean = (normal) => Math.abs(normal[2]) / Math.hypot(...normal);
    expect(largest(walls, (face) => lean(faceNormal(mesh, face)))).toBeLessThan(0.001 / 3.5);
    expect(mean(walls, ([first]) => Math.abs(fromHouse(mesh.vertices[first])))).toBeLessThan(0.12);
    const facesOut = (face) =>
      faceNormal(mesh, face)[0] * mesh.vertices[face[0]][0] + faceNormal(mesh, face)[1] * mesh.vertices[face[0]][1] > 0;
    expect(mean(walls, facesOut)).toBeGreaterThan(0.98);
  });

  test('only the outline is open, on the ground, and the water is level', async () => {
    const mesh = await town();
    const { boundary } = topology(mesh);
    expect(boundary.filter(([x, y, z]) => z > 0.5 || (Math.abs(x) < 28 && y > -32 && y < 28))).toEqual([]);
    const water = mesh.vertices.filter((vertex) => classOf(vertex) === CODES.water).map(([, , z]) => z);
    expect(largest(water, (z) => Math.abs(z - water[0]))).toBeLessThan(0.01);
    if (hasClasses) expect(water[0]).toBeCloseTo(WATER_LEVEL, 2);
  });

  test('a tree is one closed crown on a thin trunk', async () => {
    const crown = await townOf(arraysOf(ROWS, { hasClasses }), { layers: ['vegetation'] });
    expect(topology(crown)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
    expect(Math.abs(volume(crown) / ((4 / 3) * Math.PI * 4 ** 3) - 1)).toBeLessThan(0.35);
    const [low, high] = [true, false].map((isLow) => crown.vertices.filter(([, , z]) => z < 3 === isLow));
    expect(largest(high, ([x, y, z]) => Math.hypot(x + 20, y - 20, z - 10))).toBeLessThan(6);
    expect(largest(low, ([x, y]) => Math.hypot(x + 20, y - 20))).toBeLessThan(0.5);
    expect(low.some(([, , z]) => z <= 0)).toBe(true);
  });
});

test('a bridge is a closed deck with the water below it', async () => {
  const deck = await townOf(arraysOf(ROWS), { layers: ['bridge'] });
  expect(topology(deck)).toMatchObject({ components: 1, boundaryEdges: 0 });
  expect(largest(deck.vertices, ([, , z]) => Math.abs(z - 0.7))).toBeLessThan(0.35);
  const water = await townOf(arraysOf(ROWS), { layers: ['water'] });
  expect(distanceTo(water, [0, -21, WATER_LEVEL])).toBeLessThan(0.05);
});

test('a bridge that has no class is a deck too', async () => {
  const rows = sheet(40_000, { corner: [-40, -40, 0], size: [80, 80] }).flatMap(([x, y]) => {
    if (Math.abs(y) > 20) return [[x, y, 0, CODES.ground]];
    return Math.abs(x) < 3 ? [[x, y, 5, 1]] : [];
  });
  const [water, deck] = await Promise.all(
    ['water', 'bridge'].map((layer) => townOf(arraysOf(rows), { layers: [layer] })),
  );
  expect(distanceTo(water, [0, 0, 0])).toBeLessThan(0.1);
  expect(distanceTo(deck, [0, 0, 5])).toBeLessThan(0.1);
});

test('a building 400 m long is cut into parts that line up', async () => {
  const rows = sheet(100_000, { corner: [-210, -14, 0], size: [420, 28] }).map(([x, y]) =>
    Math.abs(x) < 200 && Math.abs(y - 0.01 * x) < 6
      ? [x, y, 12 - 0.5 * Math.abs(y - 0.01 * x), CODES.building]
      : [x, y, 0, CODES.ground],
  );
  const mesh = await townOf(arraysOf(rows));
  const built = mesh.vertices.filter((vertex) => classOf(vertex) === CODES.building);
  const across = ([x, y]) => Math.abs(y - 0.01 * x);
  expect(largest(built, (vertex) => Math.abs(vertex[2] - 12 + 0.5 * across(vertex)))).toBeLessThan(0.05);
  const eaves = built.filter((vertex) => vertex[2] < 9.05);
  expect(largest(eaves, (vertex) => Math.abs(across(vertex) - 6))).toBeLessThan(0.25);
  expect(topology(mesh).components).toBe(1);
  for (let x = -199; x < 200; x += 3) expect(distanceTo(mesh, [x, 0.01 * x + 3, 10.5])).toBeLessThan(0.05);
});

test('the bytes are the same for any order, tiles, threads and memory', async () => {
  const { bytes } = await townOf(arraysOf(ROWS));
  for (const options of [{ tile: 32, threads: 1 }, { memory: '256M' }])
    expect(hash((await townOf(arraysOf(shuffled(ROWS)), options)).bytes)).toBe(hash(bytes));
});

test('--confidence marks the shadow and the feet of walls as made up', async () => {
  const { vertices, names } = await townOf(arraysOf(ROWS), { confidence: true });
  const confidence = (wanted) => mean(vertices.filter(wanted), (vertex) => vertex[names.indexOf('confidence')]);
  const seen = confidence((vertex) => fromHouse(vertex) < 1 && vertex[2] > 1);
  expect(confidence((vertex) => fromHouse(vertex) < 1.5 && vertex[2] < 1 && vertex[0] > 4)).toBeLessThan(0.1 * seen);
});

test('each format names the layers', async () => {
  const folder = scratch();
  const names = ['water', 'ground', 'vegetation', 'bridge', 'building'];
  async function written(name, options) {
    const { triangles } = await reconstruct(arraysOf(ROWS), folder(name, ''), { town: true, ...options });
    return { triangles, bytes: readFileSync(folder(name)) };
  }
  const groups = (await written('town.obj')).bytes.toString().match(/(?<=^g )\w+/gm);
  expect([...new Set(groups)]).toEqual(expect.arrayContaining(names));
  for (const options of [{}, { compress: true, simplify: 0.1 }]) {
    const { bytes, triangles } = await written('town.glb', options);
    expect((await readGlb(bytes)).faces.length).toBe(triangles);
    const { nodes, materials } = jsonOfGlb(bytes);
    for (const items of [nodes, materials])
      expect(items.map(({ name }) => name)).toEqual(expect.arrayContaining(names));
  }
  const { triangles } = await written('tileset.json');
  const leaves = leavesOf((await readTileset(folder('tileset.json'))).root);
  expect(leaves.reduce((sum, { mesh }) => sum + mesh.faces.length, 0)).toBe(triangles);
});

test('a tall tower on a small plot is a town if asked, and without the flag a town gets advice', async () => {
  const rows = sheet(20_000, { corner: [-20, -20, 0], size: [40, 40] }).map(([x, y]) =>
    Math.max(Math.abs(x), Math.abs(y)) < 8 ? [x, y, 250, CODES.building] : [x, y, 0, CODES.ground],
  );
  const tower = await townOf(arraysOf(rows), { layers: ['building'], solid: true });
  expect(volume(tower) / (16 * 16 * 250)).toBeCloseTo(1, 1);
  expect((await meshBytes(arraysOf(ROWS))).notices.join()).toContain('--town');
});

test('a project that grows tile by tile has the buildings of the batch run, with their ids', async () => {
  const folder = scratch();
  const rows = sheet(150_000, { corner: [-350, -12, 0], size: [700, 24] }).map(([x, y]) =>
    Math.abs(y) < 5 && (x + 1000) % 70 < 45
      ? [x, y, 10 - 0.6 * Math.abs(y), CODES.building]
      : [x, y, 0.01 * x, CODES.ground],
  );
  const options = { town: true, voxel: 0.45 };
  const project = await openProject(folder('project'));
  for (const tile of [0, 2, 1])
    await project.add(arraysOf(rows.filter(([x]) => Math.floor((x + 350) / 234) === tile)), options);
  await project.export(folder('grown.city.json'));
  const { buildings } = await reconstruct(arraysOf(rows), folder('batch.city.json'), options);
  expect(buildings).toBeGreaterThanOrEqual(10);
  expect(hash(readFileSync(folder('grown.city.json')))).toBe(hash(readFileSync(folder('batch.city.json'))));
});

test('a roof whose flight lines disagree is still a building', async () => {
  const rows = ROWS.map((row, at) => (fromHouse(row) < 0 ? row.with(2, row[2] + (at % 2 ? 0.12 : -0.12)) : row));
  const mesh = await townOf(arraysOf(rows, { hasClasses: false }));
  const roof = mesh.vertices.filter((vertex) => fromHouse(vertex) < 0.5 && vertex[2] > 1);
  expect(new Set(roof.map(classOf))).toEqual(new Set([CODES.building]));
  expect(largest(roof, (vertex) => Math.abs(vertex[2] - gableAt(vertex)))).toBeLessThan(0.3);
});

test("a project's export leaves out the buildings beyond its own --clip", async () => {
  const folder = scratch();
  const ring = [
    [0, -33],
    [400, -33],
    [400, 29],
    [0, 29],
    [0, -33],
  ];
  const clip = folder('east.json', JSON.stringify({ type: 'Polygon', coordinates: [ring] }));
  const project = await openProject(folder('site'), { town: true });
  await project.add(arraysOf(ROWS));
  await project.export(folder('east.ply'), { clip });
  await project.close();
  const { vertices } = parsePly(readFileSync(folder('east.ply')));
  expect(vertices.some((vertex) => classOf(vertex) === CODES.building)).toBe(true);
  expect(vertices.filter(([x]) => x < -0.1)).toEqual([]);
});
