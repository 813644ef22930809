import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Queue } from 'bullmq';
import { expect, test } from 'vitest';
import { encodeValue } from '../../../../src/store/values.ts';
import { clientOf, clusterFor, hashOfFile, kept, queueFor, summaryOf } from '../../../support/cluster.js';
import { ply, scratch } from '../../../support/files.js';
import { ground } from '../../../support/projects.js';
import { hermesh, start, until } from '../../../support/run.js';
import { freePorts, QUEUE_PASSWORD, startWorker } from '../../../support/servers.js';
import { sphere } from '../../../support/shapes.js';

const ofPackage = (name) => fileURLToPath(new URL(`../../../../${name}`, import.meta.url));

/** A run of some hundred tasks, once its first few are done. */
async function underWay(context, workerCount) {
  const folder = scratch();
  const input = folder('ground.ply', ply(ground([0, 0, 320, 320]).map((point) => point.slice(0, 3))));
  const cluster = await clusterFor(context, folder('store'), workerCount);
  const words = ['reconstruct', input, '-o', folder('there.ply'), '--tile', '64', ...cluster.flags];
  const running = start(words);
  const results = () =>
    readdirSync(folder('store')).flatMap((run) =>
      readdirSync(folder(`store/${run}`)).filter((name) => name.endsWith('.out')),
    );
  await until(() => results().length >= 12);
  async function expectLocalBytes() {
    await summaryOf(['reconstruct', input, '-o', folder('here.ply')]);
    expect(hashOfFile(folder('there.ply'))).toBe(hashOfFile(folder('here.ply')));
    expect(readdirSync(folder('store'))).toEqual([]);
  }
  return { ...cluster, ...running, folder, input, words, results, expectLocalBytes };
}

async function queueKeyIn(redis) {
  return (await redis.keys('{hermesh}:tasks-*:meta'))[0].slice(0, -':meta'.length);
}

test('the task of a killed worker goes to another', async (context) => {
  const { workers, queue, flags, finished, expectLocalBytes } = await underWay(context, 1);
  const redis = clientOf(queue);
  const active = `${await queueKeyIn(redis)}:active`;
  // It is frozen until it is known to hold a task.
  await until(
    async () =>
      workers[0].child.kill('SIGSTOP') && ((await redis.llen(active)) > 0 || !workers[0].child.kill('SIGCONT')),
  );
  await workers[0].stop();
  const [ticket] = await redis.lrange(active, 0, 0);
  expect(await redis.hget(active.replace(/active$/, ticket), 'data')).toMatch(
    /^\{"run":"\w+","task":"\w+","threadBytes":\d+(,"isAlone":false)?\}$/,
  );
  await kept(startWorker(flags));
  expect((await finished).code).toBe(0);
  await expectLocalBytes();
});

test.for(['SIGKILL', 'SIGTERM'])(
  'a coordinator that got %s resumes with all that was done',
  async (signal, context) => {
    const { child, finished, words, results, expectLocalBytes } = await underWay(context, 2);
    child.kill(signal);
    expect((await finished).code).not.toBe(0);
    const done = results().length;
    const { cluster } = await summaryOf(words);
    expect(cluster.resumed).toBeGreaterThanOrEqual(done);
    expect(cluster.tasks).toBeGreaterThan(cluster.resumed);
    await expectLocalBytes();
  },
);

test('an input that changed is read anew by a run that resumes', async (context) => {
  const { child, finished, words, input, expectLocalBytes } = await underWay(context, 2);
  child.kill('SIGKILL');
  await finished;
  writeFileSync(input, ply(ground([0, 0, 320, 320], { seed: 2 }).map((point) => point.slice(0, 3))));
  await summaryOf(words);
  await expectLocalBytes();
});

test('a run says that the queue is lost, and goes on when it is back empty', async (context) => {
  const { queue, child, finished, workers, expectLocalBytes } = await underWay(context, 2);
  await queue.stop();
  await new Promise((done) => child.stderr.on('data', (chunk) => /does not answer/.test(chunk) && done()));
  await queueFor(context, queue.port);
  const { code, stderr } = await finished;
  expect(code, stderr).toBe(0);
  expect(stderr + workers[0].printed).not.toContain(QUEUE_PASSWORD);
  await expectLocalBytes();
});

test('a task that keeps failing fails the run with its cause, and all is cleared', async (context) => {
  const folder = scratch();
  const { flags, workers } = await clusterFor(context, folder('store'), 1);
  const input = folder('ball.ply', ply(sphere(50_000)));
  workers[0].child.kill('SIGSTOP');
  const { finished } = start(['reconstruct', input, '-o', folder('mesh.ply'), ...flags]);
  await until(() => readdirSync(folder('store'), { recursive: true }).some((name) => name.endsWith('.in')));
  truncateSync(input, 1000);
  workers[0].child.kill('SIGCONT');
  const { code, stderr } = await finished;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/ball.ply: it shrank while being read. \(Tried 3 times/)]);
  expect(readdirSync(folder()).sort()).toEqual(['ball.ply', 'store']);
  expect(readdirSync(folder('store'))).toEqual([]);
});

test('no worker, no queue, and a worker of another version or store are each named', async (context) => {
  const folder = scratch();
  const failureWith = async (url, store = 'store') => {
    const words = ['reconstruct', folder('ball.ply', ply(sphere(100))), '-o', folder('mesh.ply')];
    const { code, stderr } = await hermesh([...words, '--queue', url, '--store', folder(store)]);
    expect(code).not.toBe(0);
    expect(stderr).not.toMatch(/dummy/);
    return stderr;
  };
  const [queue, empty] = [await queueFor(context), await queueFor(context)];
  for (const part of ['bin', 'dist']) cpSync(ofPackage(part), folder(`old/${part}`), { recursive: true });
  symlinkSync(ofPackage('node_modules'), folder('old/node_modules'));
  folder(
    'old/package.json',
    JSON.stringify({ ...JSON.parse(readFileSync(ofPackage('package.json'))), version: '0.0.1' }),
  );
  await kept(startWorker(['--queue', queue.url, '--store', folder('store')], { bin: folder('old/bin/hermesh.js') }));
  const causes = [
    [failureWith(empty.url), /No worker serves this run/],
    [failureWith(queue.url), /A worker runs version 0.0.1/],
    [failureWith(queue.url, 'other'), /A worker has the store .*store, not .*other/],
    [failureWith(`redis://:dummy@127.0.0.1:${(await freePorts(1))[0]}`), /Cannot reach the queue .*nothing listens/],
    [failureWith(queue.url.replace(QUEUE_PASSWORD, 'dummy')), /another password/],
    [failureWith('redis://:dummy/#@127.0.0.1'), /--queue must be a URL/],
  ];
  for (const [failure, cause] of causes) expect(await failure).toMatch(cause);
});

test('a job cannot make a worker write outside its store', async (context) => {
  const { queue, folder, workers, child, finished } = await underWay(context, 1);
  child.kill('SIGKILL');
  await finished;
  const redis = clientOf(queue);
  const tickets = new Queue((await queueKeyIn(redis)).slice('{hermesh}:'.length), {
    connection: redis,
    prefix: '{hermesh}',
  });
  await tickets.add('task', { run: '0123456789abcdef/../..', task: '0123456789abcdef' });
  await until(() => /not one of hermesh/.test(workers[0].printed));

  const [run] = readdirSync(folder('store'));
  const batch = { count: 1, columns: { position: Float64Array.of(1, 2, 3) } };
  const packets = [{ source: 0, name: 'one', filter: {}, packet: { kind: 'batch', count: 1, batch } }];
  const input = { packets, columns: ['position'], place: { kind: 'folder', path: folder() }, key: '../../escaped' };
  const task = 'f'.repeat(32);
  folder(`store/${run}/${task}.in`, encodeValue({ name: 'storeRun', input, cargo: { copies: {}, stretches: [] } }));
  await tickets.add('task', { run: run.slice('run-'.length), task });
  await until(() => existsSync(folder(`store/${run}/${task}.out`)));
  expect(existsSync(folder(`store/${run}/${task}`))).toBe(true);
  expect(
    readdirSync(folder())
      .filter((name) => !name.endsWith('.part'))
      .sort(),
  ).toEqual(['ground.ply', 'store']);
});

test('a local run loads none of the packages for clusters or S3', async () => {
  const folder = scratch();
  const hooks = folder(
    'hooks.mjs',
    `export const resolve = (name, context, next) => /bullmq|ioredis|aws-sdk/.test(name) ? Promise.reject(new Error('loaded')) : next(name, context);`,
  );
  const preload = folder(
    'preload.mjs',
    `import Module from 'node:module';
    Module.register(${JSON.stringify(`file://${hooks}`)});
    const { require } = Module.prototype;
    Module.prototype.require = function (name) {
      if (/bullmq|ioredis|aws-sdk/.test(name)) throw new Error('loaded');
      return require.call(this, name);
    };`,
  );
  const env = { ...process.env, NODE_OPTIONS: `--import=file://${preload}` };
  const words = ['reconstruct', folder('ball.ply', ply(sphere(2000))), '-o', folder('tileset.json')];
  await summaryOf(words, env);
  const spread = await hermesh([...words, '--queue', 'no URL', '--store', folder('store')], '', { env });
  expect(spread.stderr).toMatch(/loaded/);
});
