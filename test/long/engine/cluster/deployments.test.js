// Valkey and S3 as they are deployed. A proxy on loopback stands for what SeaweedFS will not do.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect, createServer as createRelay } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { createServer as createTlsServer } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { sizeOfPart } from '../../../../src/io/s3-upload.ts';
import {
  clientOf,
  hashesInS3,
  hashOfFile,
  kept,
  keysIn,
  queueFor,
  sharedS3,
  summaryOf,
} from '../../../support/cluster.js';
import { ply, scratch } from '../../../support/files.js';
import { hermesh, until } from '../../../support/run.js';
import { freePorts, QUEUE_PASSWORD, startWorker } from '../../../support/servers.js';
import { sphere } from '../../../support/shapes.js';

const s3For = sharedS3();
const BALL = ply(sphere(20_000));

async function portOf(server) {
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** Starts a worker, and gives a function that meshes through it and compares the result. */
async function runsThrough(url, env) {
  const folder = scratch();
  const flags = ['--queue', url, '--store', folder('store')];
  await summaryOf(['reconstruct', folder('ball.ply', BALL), '-o', folder('here.ply')]);
  await kept(startWorker(flags, { env }));
  return async () => {
    await summaryOf(['reconstruct', folder('ball.ply'), '-o', folder('there.ply'), ...flags], env);
    expect(hashOfFile(folder('there.ply'))).toBe(hashOfFile(folder('here.ply')));
  };
}

async function shardWith(context, slots) {
  const [port, bus] = await freePorts(2);
  const words = ['--cluster-enabled', 'yes', '--cluster-port', bus, '--dir', scratch()()];
  const shard = await queueFor(context, port, words);
  const redis = clientOf(shard);
  await redis.call('CLUSTER', 'ADDSLOTSRANGE', ...slots);
  return { ...shard, bus, redis, isUp: async () => /state:ok/.test(await redis.call('CLUSTER', 'INFO')) };
}

test('one shard in cluster mode is a queue', async (context) => {
  const shard = await shardWith(context, [0, 16_383]);
  await until(shard.isUp);
  await (await runsThrough(shard.url))();
});

test('two shards are refused', async (context) => {
  const [first, second] = [await shardWith(context, [0, 8000]), await shardWith(context, [8001, 16_383])];
  await first.redis.call('CLUSTER', 'MEET', '127.0.0.1', second.port, second.bus);
  await until(first.isUp);
  const { code, stderr } = await hermesh(['worker', '--queue', first.url, '--store', scratch()()]);
  expect([code, /cluster of 2 shards/.test(stderr)]).toEqual([1, true]);
});

function relay(from, port) {
  const to = connect(port, '127.0.0.1');
  for (const [one, other] of [
    [from, to],
    [to, from],
  ])
    one.on('error', () => other.destroy()).pipe(other);
}

test('TLS works, and names the server', async (context) => {
  const [folder, [port]] = [scratch(), await freePorts(1)];
  const [key, cert] = [folder('key.pem'), folder('cert.pem')];
  const making = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', [...making.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const tls = ['--tls-port', port, '--tls-key-file', key, '--tls-cert-file', cert, '--tls-auth-clients', 'no'];
  const queue = await queueFor(context, undefined, tls);
  const byName = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) =>
    socket.servername === 'localhost' ? relay(socket, queue.port) : socket.destroy(),
  );
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: cert };
  for (const each of [port, await portOf(byName)])
    await (await runsThrough(`rediss://:${QUEUE_PASSWORD}@localhost:${each}`, env))();
});

test('a worker follows a failover', async (context) => {
  const words = ['--masterauth', QUEUE_PASSWORD, '--dir', scratch()(), '--repl-diskless-sync-delay', '0'];
  const [old, next] = [await queueFor(context, undefined, words), await queueFor(context, undefined, words)];
  let primary = old;
  const port = await portOf(createRelay((socket) => relay(socket, primary.port)));
  const run = await runsThrough(`redis://:${QUEUE_PASSWORD}@127.0.0.1:${port}`);
  await run();
  primary = next;
  await clientOf(old).replicaof('127.0.0.1', next.port);
  await until(async () => (await clientOf(next).keys('*workers')).length > 0);
  await run();
});

/** `meddle` may answer by itself, with a status and an error's code. `forward` gives the real answer. */
async function through(s3, meddle) {
  const proxy = createServer(async (asked, answer) => {
    const [{ method, url: path, headers }, body] = [asked, await buffer(asked)];
    const forward = async () =>
      (await once(request({ host: '127.0.0.1', port: s3.port, method, path, headers }).end(body), 'response'))[0];
    const [status, code, extra] = (await meddle({ method, path, headers, body, forward })) ?? [];
    if (status === 0) return answer.destroy();
    if (status) return answer.writeHead(status, extra).end(`<Error><Code>${code}</Code></Error>`);
    const real = await forward();
    real.pipe(answer.writeHead(real.statusCode, real.headers));
  });
  return { ...s3.env, AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${await portOf(proxy)}` };
}

test("the default profile's region is used", async (context) => {
  const [s3, regions] = [await s3For(context), new Set()];
  await s3.put('ball.ply', BALL);
  const env = await through(s3, ({ headers }) => void regions.add(headers.authorization.split('/')[2]));
  const config = scratch()('config', '[default]\nregion = eu-north-1\n');
  await summaryOf(['info', 's3://scans/ball.ply'], { ...env, AWS_CONFIG_FILE: config });
  expect([...regions]).toEqual(['eu-north-1']);
});

test('deleting works where Content-MD5 is needed', async (context) => {
  const [s3, stale] = [await s3For(context), 'md5/tiles/0_0_0-0123456789abcdef.glb'];
  await s3.put(stale, 'of an earlier export');
  const env = await through(s3, ({ path, headers, body }) =>
    /\?delete/.test(path) && headers['content-md5'] !== createHash('md5').update(body).digest('base64')
      ? [400, 'MissingContentMD5']
      : undefined,
  );
  await summaryOf(['reconstruct', '-', '-o', 's3://scans/md5/tileset.json'], env, BALL);
  expect(await keysIn(s3, 'md5/')).not.toContain(stale);
});

test('an upload whose last reply is lost has succeeded', async (context) => {
  const [s3, folder] = [await s3For(context), scratch()];
  let completions = 0;
  const env = await through(s3, async ({ method, path, forward }) => {
    if (method !== 'POST' || !/uploadId/.test(path)) return undefined;
    if (completions++ > 0) return [404, 'NoSuchUpload'];
    await buffer(await forward());
    return [0];
  });
  for (const output of ['s3://scans/lost/mesh.ply', folder('mesh.ply')])
    await summaryOf(['reconstruct', '-', '-o', output], env, BALL);
  expect([completions, await hashesInS3(s3, 'lost/')]).toEqual([2, { 'mesh.ply': hashOfFile(folder('mesh.ply')) }]);
});

test('a wrong clock is corrected', async (context) => {
  const s3 = await s3For(context);
  const now = new Date(Date.now() + 600_000);
  await s3.put('ball.ply', BALL);
  let refusals = 0;
  const env = await through(s3, ({ headers }) => {
    const signed = Date.parse(headers['x-amz-date'].replace(/(....)(..)(..)T(..)(..)/, '$1-$2-$3T$4:$5:'));
    if (now - signed < 300_000) return undefined;
    refusals++;
    return [403, 'RequestTimeTooSkewed', { date: now.toUTCString() }];
  });
  // The proxy passes the real server's date on, so the clock goes wrong again after each answer.
  expect((await summaryOf(['info', 's3://scans/ball.ply'], env)).points).toBe(20_000);
  expect(refusals).toBeGreaterThan(0);
});

test('a glob lists where a missing key answers 403', async (context) => {
  const s3 = await s3For(context);
  await s3.put('guarded/ball.ply', BALL);
  const env = await through(s3, ({ method, path }) =>
    method === 'HEAD' && !/ball/.test(path) ? [403, 'AccessDenied'] : undefined,
  );
  expect((await summaryOf(['info', 's3://scans/guarded/*.ply'], env)).points).toBe(20_000);
});

test('a public bucket is read unsigned', async (context) => {
  const s3 = await s3For(context);
  const server = createServer(({ headers, method }, answer) => {
    const [from, to] = headers.range?.match(/\d+/g).map(Number) ?? [0, BALL.length];
    const bytes = BALL.subarray(from, to + 1);
    answer.writeHead(headers.authorization ? 403 : 200, { 'content-length': bytes.length });
    answer.end(method === 'GET' ? bytes : undefined);
  });
  const env = { ...s3.env, AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${await portOf(server)}` };
  expect((await hermesh(['info', 's3://open/ball.ply'], '', { env })).stderr).toMatch(/denied/);
  expect((await summaryOf(['info', 's3://open/ball.ply', '--no-sign-request'], env)).points).toBe(20_000);
});

test('an object that is replaced between reads is an error', async (context) => {
  const s3 = await s3For(context);
  await s3.put('moving.ply', BALL);
  let reads = 0;
  const env = await through(s3, async ({ method }) => {
    if (method === 'GET' && ++reads === 2) await s3.put('moving.ply', ply(sphere(20_000, { radius: 2 })));
  });
  const { code, stderr } = await hermesh(['info', 's3://scans/moving.ply'], '', { env });
  expect([code, /changed/.test(stderr)]).toEqual([1, true]);
});

test.for([1e6, 9e9, 1e11])('an upload of %i bytes has equal parts', (bytes) => {
  const count = Math.ceil(bytes / sizeOfPart(1, bytes));
  expect([count <= 10_000, sizeOfPart(count, bytes)]).toEqual([true, sizeOfPart(1, bytes)]);
});
