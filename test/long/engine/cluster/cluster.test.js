// A cluster gives what one machine does.

import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  clientOf,
  clusterFor,
  hashesIn,
  hashesInS3,
  hashOfFile,
  keysIn,
  sharedS3,
  summaryOf,
} from '../../../support/cluster.js';
import { ply, scratch } from '../../../support/files.js';
import { ground } from '../../../support/projects.js';
import { dataPath } from '../../../support/run.js';
import { sphere, torus } from '../../../support/shapes.js';

const s3For = sharedS3();

describe.for(['a folder', 'S3'])('with %s as the store', (kind) => {
  async function setUp(context) {
    const folder = scratch();
    const s3 = kind === 'S3' ? await s3For(context) : undefined;
    const { flags, queue } = await clusterFor(context, s3 ? 's3://scans/store' : folder('store'), 3, s3?.env);
    const run = (words, stdin) => summaryOf([...words, ...flags], s3?.env, stdin);
    async function expectSame(words, name) {
      for (const where of ['here', 'there']) mkdirSync(folder(`${where}-${name}`));
      await summaryOf([...words, '-o', folder(`here-${name}/${name}`)]);
      const summary = await run([...words, '-o', folder(`there-${name}/${name}`)]);
      expect(hashesIn(folder(`there-${name}`))).toEqual(hashesIn(folder(`here-${name}`)));
      expect(summary.cluster.tasks).toBeGreaterThan(3);
    }
    async function expectCleared() {
      expect(s3 ? await keysIn(s3, 'store/') : readdirSync(folder('store'))).toEqual([]);
      const ofQueue = /^\{hermesh\}:(workers|tasks-\w+:(meta|id|events|marker|stalled|stalled-check))$/;
      const redis = clientOf(queue);
      await expect.poll(async () => (await redis.keys('*')).filter((key) => !ofQueue.test(key))).toEqual([]);
    }
    return { folder, s3, run, expectSame, expectCleared };
  }

  test('three workers give the bytes of a local run, in every kind of output', async (context) => {
    const { folder, expectSame, expectCleared } = await setUp(context);
    const points = [...ground([0, 0, 130, 130]), ...sphere(30, { radius: 0.3, centre: [90, 90, 30] })];
    const words = ['reconstruct', folder('ground.ply', ply(points)), '--tile', '128'];
    await expectSame(words, 'mesh.ply');
    await expectSame([...words, '--simplify', '0.05'], 'simple.glb');
    await expectSame(words, 'tileset.json');
    await expectSame([...words, '--method', 'heightfield'], 'heights.obj');
    await expectCleared();
  });

  test('survey tiles without normals give the bytes of a local run', async (context) => {
    const { folder, s3, run, expectCleared } = await setUp(context);
    const tiles = dataPath(context, 'scans/ign_tiles');
    await summaryOf(['reconstruct', tiles, '-o', folder('here.ply')]);
    for (const name of s3 ? readdirSync(tiles) : []) await s3.put(`ign/${name}`, readFileSync(join(tiles, name)));
    await run([
      'reconstruct',
      s3 ? 's3://scans/ign/' : tiles,
      '-o',
      s3 ? 's3://scans/made/there.ply' : folder('there.ply'),
    ]);
    const made = s3 ? (await hashesInS3(s3, 'made/'))['there.ply'] : hashOfFile(folder('there.ply'));
    expect(made).toBe(hashOfFile(folder('here.ply')));
    await expectCleared();
  });

  test('a project grows on the cluster, from a file and a pipe, and keeps no trace of it', async (context) => {
    const { folder, run, expectCleared } = await setUp(context);
    const halves = [0, 100].map((left) => ply(ground([left, 0, left + 100, 100]).map((point) => point.slice(0, 3))));
    const files = halves.map((half, at) => folder(`${at}.ply`, half));
    for (const file of files) await summaryOf(['add', folder('here'), file]);
    await run(['add', folder('there'), files[0]]);
    await run(['add', folder('there'), '-'], halves[1]);
    await expectCleared();
    await summaryOf(['status', folder('there'), '--verify']);
    for (const name of ['here', 'there']) await summaryOf(['export', folder(name), '-o', folder(`${name}.ply`)]);
    expect(hashOfFile(folder('there.ply'))).toBe(hashOfFile(folder('here.ply')));
    expect(readFileSync(folder('there/project.json'), 'utf8')).not.toMatch(/redis|dummy|s3:|run-/);
  });
});

test('two runs share one set of workers without mixing', async (context) => {
  const folder = scratch();
  const { flags } = await clusterFor(context, folder('store'), 2);
  // Without normals, so that both have patch graphs to solve.
  const inputs = [sphere(150_000), torus(150_000)].map((points, at) =>
    folder(`${at}.ply`, ply(points.map((point) => point.slice(0, 3)))),
  );
  const pipeline = (at) => folder(`${at}.json`, JSON.stringify({ inputs: [inputs[at]], outputs: [`there${at}.ply`] }));
  await Promise.all([0, 1].map((at) => summaryOf(['run', pipeline(at), '--tile', '64', ...flags])));
  for (const [at, input] of inputs.entries()) {
    await summaryOf(['reconstruct', input, '-o', folder('here.ply')]);
    expect(hashOfFile(folder(`there${at}.ply`))).toBe(hashOfFile(folder('here.ply')));
  }
});

test('twenty adds through a queue, which merge small segments, keep every point', async (context) => {
  const folder = scratch();
  const { flags } = await clusterFor(context, folder('store'), 1);
  const files = Array.from({ length: 20 }, (_, at) => folder(`${at}.ply`, ply(ground([12 * at, 0, 12 * at + 12, 12]))));
  for (const file of files)
    await summaryOf(['add', folder('there'), file, '--voxel', '0.7', '--support', '2', ...flags]);
  await summaryOf(['export', folder('there'), '-o', folder('there.ply')]);
  await summaryOf(['reconstruct', ...files, '-o', folder('here.ply'), '--voxel', '0.7', '--support', '2']);
  expect(hashOfFile(folder('there.ply'))).toBe(hashOfFile(folder('here.ply')));
});

test('points in degrees and scattered points, which are stored twice, give the local bytes', async (context) => {
  const folder = scratch();
  const { flags } = await clusterFor(context, folder('store'), 1);
  const inDegrees = ground([0, 0, 60, 60]).map(([x, y, z]) => `${5 + x / 7e4} ${52 + y / 1.1e5} ${z}`);
  const scattered = Array.from({ length: 32 }, (_, seed) =>
    folder(`thin/${seed}.ply`, ply(ground([0, 0, 101, 101], { seed }))),
  );
  for (const words of [
    [folder('degrees.xyz', inDegrees.join('\n')), '--crs', 'EPSG:4326'],
    // So many threads cut the input into many runs, each of which covers all the ground.
    [...scattered, '--voxel', '1'],
  ]) {
    await summaryOf(['reconstruct', ...words, '-o', folder('here.ply')]);
    await summaryOf(['reconstruct', ...words, '-o', folder('there.ply'), ...flags, '--threads', '64']);
    expect(hashOfFile(folder('there.ply'))).toBe(hashOfFile(folder('here.ply')));
  }
});
