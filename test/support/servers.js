// Real Valkey and SeaweedFS servers, and hermesh workers, on loopback.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { CreateBucketCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

export const QUEUE_PASSWORD = 'queue-dummy-password';
export const S3_KEYS = { accessKeyId: 'dummy-access-key', secretAccessKey: 'dummy-secret-key' };
const BIN = fileURLToPath(new URL('../../bin/hermesh.js', import.meta.url));

export function isInstalled(program) {
  return !spawnSync(program, [program === 'weed' ? 'version' : '--version']).error;
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Resolves once the program has printed `ready`. */
async function launch(program, words, ready, env = process.env) {
  const child = spawn(program, words, { env });
  const closed = once(child, 'close');
  const running = {
    child,
    printed: '',
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      return (await closed)[0];
    },
  };
  await new Promise((done, fail) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => {
        running.printed += chunk;
        if (ready.test(running.printed)) done();
      });
    closed.then(() => fail(new Error(`${program} ended: ${running.printed}`)), fail);
  });
  return running;
}

/** It keeps nothing on disk, so a restart loses all keys. */
export async function startQueue(given, settings = []) {
  const port = given ?? (await freePorts(1))[0];
  const words = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--requirepass', QUEUE_PASSWORD];
  const server = await launch('valkey-server', [...words, ...settings], /Ready to accept/);
  return Object.assign(server, { port, url: `redis://:${QUEUE_PASSWORD}@127.0.0.1:${port}` });
}

/** Has one bucket, `scans`. `env` points hermesh at it. */
export async function startS3(folder) {
  mkdirSync(folder, { recursive: true });
  const ports = await freePorts(8);
  const config = join(folder, 's3.json');
  const credentials = [{ accessKey: S3_KEYS.accessKeyId, secretKey: S3_KEYS.secretAccessKey }];
  writeFileSync(config, JSON.stringify({ identities: [{ name: 'test', credentials, actions: ['Admin'] }] }));
  const words = [
    ...['server', '-s3', `-dir=${folder}`, `-s3.config=${config}`, '-ip=127.0.0.1', '-ip.bind=127.0.0.1'],
    ...['-master.telemetry=false', '-s3.port.iceberg=0', '-volume.max=100', '-master.volumeSizeLimitMB=1000'],
    ...['s3', 'master', 'volume', 'filer'].flatMap((part, at) => [
      `-${part}.port=${ports[2 * at]}`,
      `-${part}.port.grpc=${ports[2 * at + 1]}`,
    ]),
  ];
  const server = await launch('weed', words, /Start Seaweed S3 API/);
  const endpoint = `http://127.0.0.1:${ports[0]}`;
  const client = new S3Client({
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: S3_KEYS,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  const put = (Key, Body) => client.send(new PutObjectCommand({ Bucket: 'scans', Key, Body }));
  while (await client.send(new CreateBucketCommand({ Bucket: 'scans' })).then(() => false, Boolean)) await sleep(200);
  while (await put('ready', 'x'.repeat(5000)).then(() => false, Boolean)) await sleep(200);
  const env = {
    ...process.env,
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: S3_KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: S3_KEYS.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  return Object.assign(server, { client, put, env, port: ports[0] });
}

export function startWorker(flags, { env, bin = BIN } = {}) {
  return launch(process.execPath, [bin, 'worker', '--threads', '1', ...flags], /Serving/, env);
}
