// No flag is passed over in silence, and options that serve several calls or outputs still do.

import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh, openProject, runPipeline } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { hermesh } from '../support/run.js';
import { sheet } from '../support/shapes.js';

const SCAN = ply(sheet(400, { size: [20, 20] }));

async function inFolder(line) {
  const folder = scratch();
  folder('scan.ply', SCAN);
  folder('job.json', JSON.stringify({ inputs: 'scan.ply', outputs: ['a.ply', 'tiles/tileset.json'] }));
  return { folder, ...(await hermesh(line.split(' '), '', { cwd: folder() })) };
}

test.each([
  ['reconstruct scan.ply -o a.ply -o b.ply', /-o a.ply and -o b.ply/],
  ['reconstruct scan.ply -o a.ply --no-geoid', /PLY has no place for --no-geoid/],
  ['watch site - --settle 2', /--settle has no effect with watch -/],
  ['run job.json --validate --queue redis://127.0.0.1', /--queue needs --store/],
])('hermesh %s is refused', async (line, message) => {
  const { code, stderr, folder } = await inFolder(line);
  expect([code, stderr, existsSync(folder('a.ply'))]).toEqual([2, expect.stringMatching(message), false]);
});

test("a pipeline's outputs share the command line's flags, and a flag that comes twice is noted", async () => {
  const { code, stderr, stdout } = await inFolder('run job.json --no-geoid --voxel 1 --voxel 2 --json');
  expect([code, JSON.parse(stdout).settings.voxel]).toEqual([0, 2]);
  expect(stderr.match(/note: PLY has no place for --no-geoid/g)).toHaveLength(1);
  expect(stderr).toContain('note: --voxel is given more than once');
});

test("a pipeline's outline cuts the outputs that replace its own", async () => {
  const folder = scratch();
  const ring = [0, 1, 2, 0].map((corner) => [2 + 15 * (corner & 1), 2 + 15 * (corner >> 1)]);
  const clip = folder('outline.json', JSON.stringify({ type: 'Polygon', coordinates: [ring] }));
  const pipeline = { inputs: folder('scan.ply', SCAN), filters: { clip }, outputs: folder('own.ply') };
  const [own, other] = [await runPipeline(pipeline), await runPipeline(pipeline, { outputs: folder('other.ply') })];
  expect(other.triangles).toBe(own.triangles);
});

test('options that library calls share are noted once where they have no effect', async () => {
  const folder = scratch();
  const notes = [];
  const options = { geoid: false, orient: 'up', sensor: [0, 0, 9], threads: 1, onNotice: (note) => notes.push(note) };
  const said = () => notes.splice(0).flatMap((note) => /--(sensor|no-geoid)/.exec(note)?.[1] ?? []);
  const project = await openProject(folder('site'), options);
  await project.add(SCAN);
  expect(said()).toEqual(['sensor']);
  await project.export(folder('site.ply'));
  await project.close();
  expect(said()).toEqual(['no-geoid']);
  await mesh(SCAN, options);
  expect(said()).toEqual(['sensor', 'no-geoid']);
});
