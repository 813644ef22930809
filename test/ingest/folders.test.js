// What is read of a folder or a glob, and what is passed over.

import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { info, normals, reconstruct } from '../../src/index.ts';
import { ply, scratch, table } from '../support/files.js';
import { bare, ground, LENGTHS, opened } from '../support/projects.js';

const POINTS = ground([0, 0, 20, 20]);
const COLOURED = ply(
  POINTS.map((point) => [...point, 200, 100, 50]),
  { names: ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'] },
);

async function readOf(input, options) {
  const notices = [];
  return { ...(await info(input, { ...options, onNotice: (notice) => notices.push(notice) })), notices };
}

test("hermesh's own results in a folder are not read as points", async () => {
  const folder = scratch();
  const scan = folder('scan.ply', COLOURED);
  const project = await opened(folder('project'), LENGTHS);
  await project.add(scan);
  for (const [name, options] of [
    ['a.ply', { report: folder('fit.json') }],
    ['text.ply', { ascii: true, split: 10 }],
    ['plain.obj'],
    ['textured.obj', { texture: true }],
    ['a.glb'],
    ['a.stl'],
    ['unnamed', { format: 'obj' }],
    ['web/tileset.json'],
  ])
    await project.export(folder(name), options);
  folder('a.ply.gz', gzipSync(readFileSync(folder('a.ply'))));
  expect(await readOf(folder())).toMatchObject({
    points: POINTS.length,
    notices: [expect.stringMatching(/and \d+ more files: passed over: hermesh wrote it/)],
  });
  expect(await project.add(folder())).toMatchObject({ points: POINTS.length, added: [] });
  await expect(info(folder('web'))).rejects.toThrow(/No file of points/);
});

test('a mesh that is named is read, and so are the points that hermesh wrote', async () => {
  const folder = scratch();
  const { vertices } = await reconstruct(COLOURED, folder('mesh.ply'), LENGTHS);
  expect((await info(folder('mesh.ply'))).points).toBe(vertices);
  const { points } = await normals(COLOURED, folder('points.ply'));
  expect((await info(folder())).points).toBe(points);
});

test('a table in a folder is known by its content, and poses and logs are not', async () => {
  const folder = scratch();
  folder('scan000.3d', `361 x 181\n${table(bare(POINTS))}`);
  folder('scan001.cloud', table(POINTS, ','));
  folder('scan000.pose', '0 0 0\n-0 0 -0\n');
  folder('scan000.frames', '1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1 2\n'.repeat(200));
  folder('camera.log', '0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n'.repeat(200));
  folder('run.log', 'step 1 2 3\n'.repeat(200));
  expect((await info(folder())).points).toBe(2 * POINTS.length);
});

test.skipIf(process.platform === 'win32')('.. after a link leads where the system takes it', async () => {
  const folder = scratch();
  folder('scan.ply', ply(POINTS.slice(0, 100)));
  folder('far/scan.ply', ply(POINTS));
  mkdirSync(folder('far/inner'));
  symlinkSync(folder('far/inner'), folder('link'));
  expect((await info(`${folder('link')}/../scan.ply`)).points).toBe(POINTS.length);
});
