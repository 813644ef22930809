import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh, openProject, reconstruct, runPipeline } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import { HEAPS, heapAt, plyOf, scanOf, slope } from '../../support/heaps.js';

const heaped = (x, y) => slope(x, y) + heapAt(HEAPS.paraboloid, x, y) / 3;
const SETTINGS = { voxel: 0.2, support: 0.6, smooth: 0, orient: 'up' };

test('distances are the same for any resources, from a project and from a pipeline', async () => {
  const folder = scratch();
  const scan = folder('now.ply', plyOf(scanOf(heaped, { count: 40_000, noise: 0.005 })));
  const against = folder('before.ply', plyOf(scanOf(slope, { count: 40_000, noise: 0.005, seed: 2 })));
  const [output, report] = [folder('mesh.ply'), folder('fit.json')];
  const written = () => [readFileSync(output).toString('base64'), JSON.parse(readFileSync(report)).against];
  await reconstruct(scan, output, { ...SETTINGS, against, report });
  const wanted = written();
  await reconstruct(scan, output, { ...SETTINGS, against, report, threads: 1, tile: 32, memory: '300M' });
  expect(written()).toEqual(wanted);
  const project = await openProject(folder('site'), SETTINGS);
  await project.add(scan);
  await project.export(output, { against, report });
  await project.close();
  expect(written()).toEqual(wanted);
  const outputs = [{ path: 'mesh.ply', against: 'before.ply' }];
  await runPipeline(
    folder(
      'job.json',
      JSON.stringify({ version: 1, inputs: ['now.ply'], settings: SETTINGS, outputs, report: 'fit.json' }),
    ),
  );
  expect(written()).toEqual(wanted);
});

test('distances from noisy ground follow the formula, whatever shapes the mesh', async () => {
  const folder = scratch();
  const against = folder('before.ply', plyOf(scanOf(slope, { side: 34, count: 30_000, noise: 0.01, seed: 2 })));
  const scan = scanOf(heaped, { noise: 0.005 });
  const poses = folder('poses.txt', 'now 0 0 0.5 0 0 0 1\n');
  const cases = [
    [scan, { simplify: 0.02 }, 1],
    [scan, { scale: 100 }, 100],
    [scan, { up: '-z', orient: 'up', flip: true }, 1],
    [folder('now.ply', plyOf(scan)), { poses, orient: 'up' }, 1],
  ];
  for (const [input, options, scale] of cases) {
    const { positions, distance } = await mesh(input, { ...options, against });
    const squares = distance.map((value, at) => {
      const [x, y, z] = positions.subarray(3 * at, 3 * at + 3).map((part) => part / scale);
      return (value / scale - (z - slope(x, y)) / Math.hypot(1, 0.15, 0.08)) ** 2;
    });
    // Less than the noise of one point.
    expect(
      Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length),
      JSON.stringify(options),
    ).toBeLessThan(0.01);
  }
});

test.for(['mesh.glb', 'tileset.json'])('%s has the attribute', async (name) => {
  const folder = scratch();
  const against = folder('before.ply', plyOf(scanOf(slope, { seed: 2 })));
  await reconstruct(scanOf(heaped), folder(name), { against });
  const file = name.endsWith('.glb') ? name : JSON.parse(readFileSync(folder(name))).root.content.uri;
  expect(readFileSync(folder(file)).includes('"_DISTANCE"')).toBe(true);
});
