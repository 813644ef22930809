import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { ListMultipartUploadsCommand } from '@aws-sdk/client-s3';
import { glob } from 'tinyglobby';
import { expect, onTestFinished, test } from 'vitest';
import { hashesIn, hashesInS3, hashOfFile, sharedS3, summaryOf } from '../../support/cluster.js';
import { ply, scratch, table } from '../../support/files.js';
import { ground } from '../../support/projects.js';
import { dataPath, hermesh } from '../../support/run.js';
import { S3_KEYS } from '../../support/servers.js';
import { sphere } from '../../support/shapes.js';

const s3For = sharedS3();

test('objects, prefixes of over a page, and globs give the mesh that files do', async (context) => {
  const [s3, folder, points] = [await s3For(context), scratch(), sphere(50_500)];
  await s3.put('in/a ball+.ply', ply(points));
  await s3.put('in/ball.xyz', table(points));
  await s3.put('in/ball.xyz.gz', gzipSync(table(points)));
  const putPart = (part) => s3.put(`parts/${part % 3}/${part}.ply`, ply(points.slice(50 * part, 50 * part + 50)));
  for (let first = 0; first < 1010; first += 10)
    await Promise.all(Array.from({ length: 10 }, (_, at) => putPart(first + at)));
  await s3.put('parts/.hidden.ply', ply(sphere(100, { radius: 5 })));
  await summaryOf(['reconstruct', folder('ball.ply', ply(points)), '-o', folder('local.ply')]);
  for (const input of ['in/a ball+.ply', 'in/ball.xyz', 'in/ball.xyz.gz', 'parts', 'in/*.ply']) {
    await summaryOf(['reconstruct', `s3://scans/${input}`, '-o', folder('mesh.ply')], s3.env);
    expect(hashOfFile(folder('mesh.ply')), input).toBe(hashOfFile(folder('local.ply')));
  }
});

test.for(['*.e57', '*.copc.laz'])('a real %s is read by range', async (pattern, context) => {
  const s3 = await s3For(context);

  const paths = (await glob(`**/${pattern}`, { cwd: dataPath(context), absolute: true })).sort().slice(0, 3);
  expect(paths.length).toBeGreaterThan(0);
  for (const path of paths) {
    await s3.put('real', readFileSync(path));
    const [here, there] = [
      await hermesh(['info', path, '--json']),
      await hermesh(['info', 's3://scans/real', '--json'], '', { env: s3.env }),
    ];
    expect([there.code, there.stdout.toString()]).toEqual([here.code, here.stdout.toString()]);
  }
});

test.for([['mesh.ply', '--voxel', '0.3'], ['mesh.stl'], ['mesh.glb', '--split', '100'], ['tileset.json']])(
  '%s in S3 is the same as on disk',
  async ([name, ...flags], context) => {
    const [s3, folder] = [await s3For(context), scratch()];
    const words = ['reconstruct', folder('ground.ply', ply(ground([0, 0, 200, 200]))), ...flags, '-o'];
    mkdirSync(folder('out'));
    await summaryOf([...words, folder(`out/${name}`)]);
    if (name === 'tileset.json') await s3.put(`out-${name}/tiles/0_0_0-0123456789abcdef.glb`, 'of an earlier export');
    await summaryOf([...words, `s3://scans/out-${name}/${name}`], s3.env);
    expect(await hashesInS3(s3, `out-${name}/`)).toEqual(hashesIn(folder('out')));
  },
);

test('a run that fails keeps the earlier object, and leaves no upload open', async (context) => {
  const s3 = await s3For(context);
  await s3.put('kept/mesh.ply', 'earlier');
  const before = await hashesInS3(s3, 'kept/');
  const { code } = await hermesh(
    ['reconstruct', '-', '-o', 's3://scans/kept/mesh.ply'],
    ply(sphere(9000)).subarray(0, 99_999),
    { env: s3.env },
  );
  expect(code).toBe(1);
  expect(await hashesInS3(s3, 'kept/')).toEqual(before);
  expect((await s3.client.send(new ListMultipartUploadsCommand({ Bucket: 'scans' }))).Uploads ?? []).toEqual([]);
});

test('requests that are refused or break off are made again', async (context) => {
  const [s3, folder, bytes] = [await s3For(context), scratch(), ply(sphere(100_000))];
  const seen = new Set();
  const proxy = createServer((asked, answer) => {
    const { method, url: path, headers } = asked;
    const isFirst = seen.size < seen.add(`${method} ${path} ${headers.range}`).size;
    if (isFirst && method !== 'GET') return asked.resume().on('end', () => answer.writeHead(503).end());
    const passed = request({ host: '127.0.0.1', port: s3.port, method, path, headers }, (real) => {
      answer.writeHead(real.statusCode, real.headers);
      if (isFirst) real.once('data', (chunk) => answer.write(chunk.subarray(0, 9), () => answer.destroy()));
      else real.pipe(answer);
    });
    asked.pipe(passed);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => proxy.close());
  await once(proxy, 'listening');
  await s3.put('flaky.ply', bytes);
  const env = { ...s3.env, AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${proxy.address().port}` };
  await summaryOf(['reconstruct', 's3://scans/flaky.ply', '-o', 's3://scans/flaky/mesh.ply'], env);
  await summaryOf(['reconstruct', folder('ball.ply', bytes), '-o', folder('mesh.ply')]);
  expect(seen.size).toBeGreaterThan(5);
  expect(await hashesInS3(s3, 'flaky/')).toEqual({ 'mesh.ply': hashOfFile(folder('mesh.ply')) });
});

test.for([
  [['info', 's3://scans/absent.laz'], {}, /absent.laz: no such object/],
  [['info', 's3://absent/a.laz'], {}, /no such bucket/],
  [['info', 's3://scans/ready'], { AWS_SECRET_ACCESS_KEY: 'wrong' }, /access was denied/],
  [['info', `s3://key:${S3_KEYS.secretAccessKey}@scans/a.laz`], {}, /takes no credentials/],
  [['reconstruct', 's3://scans/ready', '-o', 's3://scans/ready'], {}, /both an input and the output/],
  [['add', 's3://scans/project', 's3://scans/ready'], {}, /A project must be on disk/],
])('%j names its cause and no secret', async ([words, env, cause], context) => {
  const { code, stderr } = await hermesh(words, '', { env: { ...(await s3For(context)).env, ...env } });
  expect(code).not.toBe(0);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/dummy-/);
});
