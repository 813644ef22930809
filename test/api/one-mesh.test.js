// The same points and settings give the same bytes, however the work is cut.

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { ply, scratch, table } from '../support/files.js';
import { hash, parseObj, parsePly } from '../support/meshes.js';
import { hermesh, meshBytes, streamOf } from '../support/run.js';
import { chaos, sheet, shuffled, torus } from '../support/shapes.js';

const narrowed = (points) => points.map((point) => point.map(Math.fround));
const POINTS = narrowed([...torus(40_000), ...chaos(300, { side: 3 })]);
const FILE = ply(POINTS);
const hashOf = async (inputs, options) => hash((await meshBytes(inputs, options)).bytes);

let reference;
beforeAll(async () => {
  reference = await meshBytes(streamOf(FILE));
});

test.each([
  { threads: 1 },
  { threads: 2 },
  { tile: 32 },
  { tile: 64 },
  { tile: 4096 },
  { memory: '256M' },
  { memory: '4G' },
])('with %o', async (options) => {
  expect(await hashOf(streamOf(FILE), options)).toBe(hash(reference.bytes));
});

test('a smaller tile really makes more tiles', async () => {
  expect((await meshBytes(streamOf(FILE), { tile: 32 })).summary.tiles).toBeGreaterThan(reference.summary.tiles);
});

test('from a file or a pipe, to a file or stdout', async () => {
  const folder = scratch();
  await hermesh(['reconstruct', folder('scan.ply', FILE), '-o', folder('mesh.ply')]);
  expect(hash(readFileSync(folder('mesh.ply')))).toBe(hash(reference.bytes));
  expect(hash((await hermesh(['reconstruct', '-', '-o', '-'], FILE)).stdout)).toBe(hash(reference.bytes));
});

test('shuffled, or with every point twice', async () => {
  expect(await hashOf(streamOf(ply(shuffled(POINTS))))).toBe(hash(reference.bytes));
  expect(await hashOf(streamOf(ply([...POINTS, ...POINTS])))).toBe(hash(reference.bytes));
});

test('cut into files of every format, as a list, a folder or a glob', async () => {
  const folder = scratch();
  const part = (index) => POINTS.filter((_, at) => at % 6 === index);
  const objects = part(4).map(([x, y, z, nx, ny, nz]) => `${JSON.stringify({ x, y, z, nx, ny, nz })}\n`);
  const files = [
    folder('in/a.ply', ply(part(0), { type: 'float' })),
    folder('in/b.ply', ply(part(1), { encoding: 'binary_big_endian' })),
    folder('in/c.ply.gz', gzipSync(ply(part(2), { encoding: 'ascii' }))),
    folder('in/deeper/d.xyz', table(part(3))),
    folder('in/deeper/e.ndjson', objects.join('')),
    folder('in/misnamed.ply', JSON.stringify({ points: part(5) })),
  ];
  for (const inputs of [files, folder('in'), folder('in/**/*.*')])
    expect(await hashOf(inputs)).toBe(hash(reference.bytes));
});

test('OBJ and text PLY hold the same mesh, whatever the tile size', async () => {
  const binary = parsePly(reference.bytes);
  for (const [options, parse] of [
    [{ format: 'obj' }, parseObj],
    [{ ascii: true }, parsePly],
  ]) {
    const { bytes } = await meshBytes(streamOf(FILE), options);
    expect(await hashOf(streamOf(FILE), { ...options, tile: 32 })).toBe(hash(bytes));
    const text = parse(bytes);
    expect(hash(text.faces.join())).toBe(hash(binary.faces.join()));
    expect(
      text.vertices.every((vertex, index) =>
        vertex.every((value, at) => Math.abs(value - binary.vertices[index][at]) < 1e-5),
      ),
    ).toBe(true);
  }
});

test('tiles that overflow their memory are split', async () => {
  // With a wide support there are far more vertices than the centres that tiles are planned by.
  const file = ply(sheet(12_000, { corner: [2000, 2000, 0], size: [900, 900] }), { type: 'float' });
  const options = { voxel: 1.5 };
  const [tight, roomy] = [
    await meshBytes(streamOf(file), { ...options, memory: '256M', threads: 2 }),
    await meshBytes(streamOf(file), options),
  ];
  expect(tight.summary.tiles).toBeGreaterThan(roomy.summary.tiles);
  expect(hash(tight.bytes)).toBe(hash(roomy.bytes));
});
