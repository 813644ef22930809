import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { PassThrough, Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { HermeshError, info, reconstruct } from '../dist/index.js';
import { ply, scratch } from './support/files.js';
import { streamOf } from './support/run.js';
import { sheet, sphere } from './support/shapes.js';

const FILE = ply(sphere(30_000));

test('progress goes through the stages in order, and forward in each', async () => {
  const folder = scratch();
  const events = [];
  await reconstruct(folder('scan.ply', FILE), folder('mesh.ply'), {
    tile: 32,
    onProgress: (event) => events.push(event),
  });
  expect([...new Set(events.map(({ stage }) => stage))]).toEqual(['read', 'mesh', 'write']);
  for (const stage of ['read', 'mesh', 'write']) {
    const fractions = events.filter((event) => event.stage === stage).map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBeCloseTo(1, 5);
  }
});

test.each(['read', 'mesh', 'write'])('an abort during %s rejects with its reason and leaves nothing', async (when) => {
  const folder = scratch();
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === when && controller.abort(new Error('enough'));
  await expect(
    reconstruct(streamOf(FILE), folder('mesh.ply'), { signal: controller.signal, onProgress }),
  ).rejects.toThrow('enough');
  expect(readdirSync(folder())).toEqual([]);
});

test('an abort ends the wait for a silent stream', async () => {
  await expect(info(new PassThrough(), { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test('OBJ starts to flow before the last tile is done', async () => {
  let fraction = 0;
  let firstFaceAt;
  const output = new Writable({
    write(chunk, _, done) {
      if (chunk.includes('\nf ')) firstFaceAt ??= fraction;
      done();
    },
  });
  const onProgress = (event) => {
    if (event.stage === 'mesh') fraction = event.fraction;
  };
  await reconstruct(streamOf(ply(sheet(90_000, { corner: [0.2, 0.2, 0] }))), output, {
    format: 'obj',
    tile: 32,
    onProgress,
  });
  expect(firstFaceAt).toBeLessThan(0.5);
});

test('errors have a class and a kind, from workers too', async () => {
  const bad = await info(streamOf(`${'1 2 3\n'.repeat(20_000)}1 2 x\n`)).catch((error) => error);
  expect(bad).toBeInstanceOf(HermeshError);
  expect(bad.kind).toBe('input');
  await expect(info(streamOf(FILE), { voxle: 1 })).rejects.toMatchObject({
    kind: 'usage',
    message: 'There is no option "voxle".',
  });
});

test('the library prints nothing and lets the process end', () => {
  const folder = scratch();
  const script = `import { reconstruct } from 'hermesh'; await reconstruct(process.argv[1], process.argv[2]);`;
  const words = ['--input-type=module', '-e', script, folder('scan.ply', FILE), folder('mesh.ply')];
  expect(execFileSync(process.execPath, words, { encoding: 'utf8' })).toBe('');
  expect(readdirSync(folder())).toContain('mesh.ply');
});
