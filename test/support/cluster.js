import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GetObjectCommand, paginateListObjectsV2 } from '@aws-sdk/client-s3';
import { Redis } from 'ioredis';
import { afterAll, expect, onTestFinished } from 'vitest';
import { hash } from './meshes.js';
import { hermesh, need } from './run.js';
import { isInstalled, startQueue, startS3, startWorker } from './servers.js';

/** Stopped when the test ends. */
export async function kept(starting) {
  const running = await starting;
  onTestFinished(() => running.stop());
  return running;
}

export function queueFor(context, port, settings) {
  need(context, isInstalled('valkey-server'), 'put valkey-server on the PATH');
  return kept(startQueue(port, settings));
}

/** Gives a function for the tests of one file, which share the server. */
export function sharedS3() {
  let [starting, folder] = [];
  afterAll(async () => {
    await (await starting)?.stop();
    if (folder) rmSync(folder, { recursive: true, force: true });
  });
  return (context) => {
    need(context, starting || isInstalled('weed'), "put SeaweedFS's weed on the PATH");
    folder ??= mkdtempSync(join(tmpdir(), 'hermesh-s3-'));
    starting ??= startS3(folder);
    return starting;
  };
}

export async function clusterFor(context, store, count, env, workerFlags = []) {
  const queue = await queueFor(context);
  const flags = ['--queue', queue.url, '--store', store];
  const workers = await Promise.all(
    Array.from({ length: count }, () => kept(startWorker([...flags, ...workerFlags], { env }))),
  );
  return { queue, flags, workers };
}

export function clientOf(queue) {
  const redis = new Redis(queue.url).on('error', () => {});
  onTestFinished(() => redis.disconnect());
  return redis;
}

/** Runs a command that must succeed, and returns its JSON. */
export async function summaryOf(words, env, stdin = '', cwd) {
  const { code, stdout, stderr } = await hermesh([...words, '--json'], stdin, { env, cwd });
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

export function hashOfFile(path) {
  return hash(readFileSync(path));
}

export function hashesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.\w+$/.test(name));
  return Object.fromEntries(files.map((name) => [name, hashOfFile(join(folder, name))]));
}

export async function keysIn({ client }, Prefix) {
  const keys = [];
  for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket: 'scans', Prefix }))
    keys.push(...Contents.map(({ Key }) => Key).filter((key) => !key.endsWith('/')));
  return keys;
}

export async function hashesInS3(s3, prefix) {
  const hashes = {};
  for (const Key of await keysIn(s3, prefix)) {
    const { Body } = await s3.client.send(new GetObjectCommand({ Bucket: 'scans', Key }));
    hashes[Key.slice(prefix.length)] = hash(await Body.transformToByteArray());
  }
  return hashes;
}
