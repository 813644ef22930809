import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { HermeshError, printable } from '../../core/errors.js';
import type { ClusterAddress } from './address.js';

const CONNECT_MS = 4000;
const RETRY_MS = 500;
/** ioredis's code for connecting again and then repeating the command. */
const SEND_AGAIN = 2;

/** Resolves to undefined if the work takes longer. */
export function withTimeout<Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> {
  const timer = new AbortController();
  return Promise.race([work, sleep(ms, undefined, { signal: timer.signal })]).finally(() => timer.abort());
}

function causeOf(error: NodeJS.ErrnoException | undefined): string {
  if (!error) return 'it does not answer';
  if (/WRONGPASS|NOAUTH/.test(error.message)) return 'it wants another password';
  if (error.code === 'ECONNREFUSED') return 'nothing listens there';
  if (error.code === 'ENOTFOUND' || error.code === 'EAI_AGAIN') return 'there is no such host';
  if (/CERT|SSL|TLS|SIGNATURE/.test(error.code ?? ''))
    return `its TLS was not accepted (${error.code}); NODE_EXTRA_CA_CERTS names other authorities`;
  return error.code ?? (error.name === 'ReplyError' ? printable(error.message) : error.name);
}

/** Why a server that answers cannot be the queue, if it cannot. One that will not say is given its chance. */
async function misfitOf(redis: Redis): Promise<string | undefined> {
  const [role, cluster] = await Promise.all(
    [redis.info('replication'), redis.call('CLUSTER', 'INFO')].map((asking) => asking.then(String, () => '')),
  );
  const shards = Number(/^cluster_size:(\d+)/m.exec(cluster)?.[1]);
  if (shards > 1) return `it is a cluster of ${shards} shards, and the queue needs a server with one`;
  if (/^cluster_state:fail/m.test(cluster)) return 'it is in cluster mode, and its slots are not all served';
  return /^role:(slave|replica)/m.test(role) ? 'it is a read-only replica; name the primary' : undefined;
}

/** The first failure is final. Later the connection mends itself, and commands wait for it. */
export async function connect({ url, label }: ClusterAddress): Promise<Redis> {
  const { protocol, hostname } = new URL(url);
  const redis = new Redis(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MS,
    // Hosted servers share an address, and tell by the name which one is wanted.
    ...(protocol === 'rediss:' && !isIP(hostname.replace(/[[\]]/g, '')) && { tls: { servername: hostname } }),
    // After a failover the name leads to the new primary, so the command is sent again on a new connection.
    reconnectOnError: ({ message }) => /READONLY|^MOVED/.test(message) && SEND_AGAIN,
  });
  const failure = new Promise<Error>((done) => redis.on('error', done));
  const answer = await withTimeout(CONNECT_MS, Promise.race([failure, redis.ping().catch((error: Error) => error)]));
  const cause = answer === 'PONG' ? await withTimeout(CONNECT_MS, misfitOf(redis)) : causeOf(answer);
  if (!cause) return redis;
  redis.disconnect();
  throw new HermeshError('resources', `Cannot ${answer === 'PONG' ? 'use' : 'reach'} the queue at ${label}: ${cause}.`);
}
