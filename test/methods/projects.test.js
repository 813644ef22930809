// Every tiled method works in a project, by what it declares, and gives the mesh of a batch run.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reconstruct } from '../../src/api/reconstruct.ts';
import { openProject } from '../../src/project/project.ts';
import { ply, scratch } from '../support/files.js';
import { hash, parsePly, topology } from '../support/meshes.js';
import { bare, batchHash, exported, exportHash, ground, LENGTHS, opened } from '../support/projects.js';

const isInHole = ([x, y]) => Math.hypot(x - 45, y - 8) < 3.6;
const STRIPS = [0, 45, 90].map((left) =>
  ply(bare(ground([left, 0, left + 45, 16], { seed: left + 1 }).filter((point) => !isInHole(point)))),
);
const { voxel, support } = LENGTHS;

test.each([
  [{ ...LENGTHS, orient: 'propagate' }],
  [{ ...LENGTHS, orient: 'up', levels: 2, fill: 8 }],
  [{ voxel, town: true }],
  [{ voxel, support, method: 'heightfield' }],
  [{ voxel, support, method: 'heightfield', fill: 8, kernel: 'wendland', interpolate: 'none' }],
])('a project with %o grows and shrinks as batch runs do', async (options) => {
  const project = await openProject(scratch()('site'), { ...options, tile: 32 });
  const ids = [];
  for (const at of [1, 0, 2]) ids.push(...(await project.add(STRIPS[at])).ids);
  const { bytes } = await exported(project);
  expect(hash(bytes)).toBe(await batchHash(STRIPS, options));
  expect(topology(parsePly(bytes)).euler).toBe(options.fill || options.town ? 1 : 0);
  await project.remove(ids[1]);
  expect(await exportHash(project)).toBe(await batchHash(STRIPS.slice(1), options));
  await project.close();
});

test('a height field without flags begins as a batch run, and an add meshes only the tiles near it', async () => {
  const options = { method: 'heightfield' };
  const project = await openProject(scratch()('site'), { ...options, tile: 32 });
  await project.add(STRIPS.slice(0, 2));
  expect(await exportHash(project)).toBe(await batchHash(STRIPS.slice(0, 2), options));
  const { settings } = await project.add(STRIPS[2]);
  const few = ply(bare(ground([2, 2, 4, 4], { seed: 9 })));
  expect((await project.add(few)).tilesUpdated).toBeLessThanOrEqual(4);
  const given = { ...options, voxel: settings.voxel, support: settings.support };
  expect(await exportHash(project)).toBe(await batchHash([...STRIPS, few], given));
  await project.close();
});

test('a square is the same alone, from a project, and among several outputs', async () => {
  const folder = scratch();
  const scan = folder('scan.ply', ply(bare(ground([0, 0, 200, 12]))));
  const options = { voxel, split: 20, square: [50, 5], orient: 'up' };
  const alone = await reconstruct(scan, folder('a.obj'), options);
  await reconstruct(scan, folder('b.obj'), { ...options, project: folder('site') });
  const { runPipeline } = await import('../../src/api/pipeline/run.ts');
  const several = await runPipeline({ inputs: scan, outputs: [folder('c.obj'), folder('c.ply')] }, options);
  expect([several.points, alone.points < 9600]).toEqual([alone.points, true]);
  const linesOf = (name) =>
    readFileSync(folder(`${name}_40_0.obj`), 'utf8')
      .match(/^v .*/gm)
      .sort();
  expect([linesOf('b'), linesOf('c')]).toEqual([linesOf('a'), linesOf('a')]);
});

test("later calls may give the flags of a project's method without naming it", async () => {
  const folder = scratch();
  await (await opened(folder('heights'), { method: 'heightfield', kernel: 'wendland' })).add(STRIPS[0]);
  const heights = await opened(folder('heights'));
  await heights.add(STRIPS[1], { kernel: 'wendland' });
  await expect(heights.add(STRIPS[2], { kernel: 'imq' })).rejects.toThrow(/has --kernel wendland/);
  await expect(heights.add(STRIPS[2], { smooth: 2 })).rejects.toThrow(/--smooth is for --method hrbf/);

  const [town, notes] = [await opened(folder('town')), []];
  await town.add(STRIPS[0], { town: true, voxel, support });
  await town.add(STRIPS[0], { support, onNotice: (note) => notes.push(note) });
  expect(notes.join()).toMatch(/--support is idle with --town/);
});
