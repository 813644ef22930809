// What adds and removals change.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ply, scratch, table } from '../support/files.js';
import { bare, exported, ground, LENGTHS, opened } from '../support/projects.js';
import { hermesh } from '../support/run.js';
import { shuffled } from '../support/shapes.js';

test('a small add replaces the tiles near it, and leaves the other files alone', async () => {
  const folder = scratch();
  const project = await opened(folder('project'), LENGTHS);
  const first = await project.add(folder('wide.ply', ply(ground([1, 1, 700, 20]))));
  const before = readdirSync(folder('project/data'));
  const events = [];
  project.on('update', (update) => events.push(update));
  const update = await project.add(folder('spot.ply', ply(ground([300, 5, 310, 15], { seed: 2 }))));
  expect(events).toEqual([update]);
  expect(first.tilesUpdated).toBe(first.tiles);
  expect(update).toMatchObject({
    points: first.points + 400,
    tiles: first.tiles,
    tilesUpdated: 1,
    replaced: [{ id: '3,0' }],
  });
  const [left, , right] = update.replaced[0].bounds;
  expect([left < 300, right > 310]).toEqual([true, true]);
  const after = readdirSync(folder('project/data'));
  expect(before.filter((name) => !after.includes(name))).toHaveLength(1);
});

test('a stray point far away costs nothing', async () => {
  const folder = scratch();
  const project = await opened(folder('project'), LENGTHS);
  const { tiles } = await project.add(folder('a.ply', ply(ground([0, 0, 30, 30]))));
  const update = await project.add(
    folder('b.ply', ply([...ground([10, 10, 20, 20], { seed: 2 }), [1e6, 1e6, 0, 0, 0, 1]])),
  );
  expect(update.tiles).toBeLessThanOrEqual(tiles + 1);
});

test('the same points change nothing, under any name, order or packing', async () => {
  const folder = scratch();
  const points = ground([0, 0, 30, 30]);
  const file = folder('scan.ply', ply(points));
  const path = folder('project');
  await hermesh(['add', path, file, folder('twin.ply', ply(points))]);
  const manifest = readFileSync(join(path, 'project.json'));
  const files = readdirSync(join(path, 'data'));
  for (const [input, stdin] of [[file], [folder('again.gz', gzipSync(ply(shuffled(points))))], ['-', ply(points)]]) {
    const { code, stdout, stderr } = await hermesh(['add', path, input, '--json'], stdin);
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { points: points.length, tilesUpdated: 0, added: [] }]);
    expect(stderr).toMatch(/already in the project[\s\S]*Nothing changed/);
  }
  expect(readFileSync(join(path, 'project.json'))).toEqual(manifest);
  expect(readdirSync(join(path, 'data'))).toEqual(files);
});

test('a file that has changed is added beside its first form, and ids tell them apart', async () => {
  const folder = scratch();
  const project = await opened(folder('project'), LENGTHS);
  const notices = [];
  project.on('notice', (notice) => notices.push(notice));
  await project.add(folder('latest.ply', ply(ground([0, 0, 20, 20]))));
  expect((await project.add(folder('latest.ply', ply(ground([20, 0, 30, 20]))))).points).toBe(2400);
  expect(notices).toEqual([expect.stringMatching(/has changed.*id 0/)]);
  await expect(project.remove('latest.ply')).rejects.toThrow(/several sources.*0, 1/);
  await expect(project.remove('other.ply')).rejects.toThrow(/no source "other.ply"/);
  expect((await project.remove(0)).points).toBe(800);
  expect(await project.remove('latest.ply')).toMatchObject({ points: 0, tiles: 0 });
  await expect(exported(project)).rejects.toThrow(/holds no points/);
  expect(readdirSync(folder('project/data'))).toEqual([]);
});

test('a conflicting setting names both values, and the same setting passes', async () => {
  const folder = scratch();
  const rows = (box) =>
    `x,y,z,class\n${table(
      bare(ground(box)).map((point, at) => [...point, 2 + (at % 5 === 0)]),
      ',',
    )}`;
  const [path, next] = [folder('project'), folder('b.csv', rows([20, 0, 40, 20]))];
  const project = await opened(path);
  await project.add(folder('a.csv', rows([0, 0, 20, 20])), {
    voxel: 0.7,
    classes: [2, 6],
    orient: 'up',
    crs: 'EPSG:28992',
  });
  for (const [options, message] of [
    [{ voxel: 0.5 }, /has --voxel 0.7, but this asks for --voxel 0.5/],
    [{ classes: [2] }, /--classes 2,6, .* --classes 2\./],
    [{ town: true }, /no --town, .* --town/],
    [{ orient: 'propagate' }, /--orient up, .* --orient propagate/],
    [{ sensor: [0, 0, 9] }, /--orient up, .* --sensor/],
    [{ crs: 'EPSG:2154' }, /--crs EPSG:28992, .* --crs EPSG:2154/],
    [{ clip: folder('area.json', '{}') }, /no --clip, .* --clip/],
  ])
    await expect(project.add(next, options)).rejects.toMatchObject({
      kind: 'usage',
      message: expect.stringMatching(message),
    });
  const { code, stdout } = await hermesh([
    'add',
    path,
    next,
    '--voxel',
    '0.70',
    '--crs',
    '28992',
    '--fill',
    '0',
    '--json',
  ]);
  expect([code, JSON.parse(stdout).points]).toEqual([0, 2 * 1280]);
});
