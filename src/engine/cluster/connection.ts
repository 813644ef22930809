import { Redis } from 'ioredis';
import { HermeshError } from '../../core/errors.js';
import type { ClusterAddress } from './address.js';

const CONNECT_MS = 4000;
const RETRY_MS = 500;

/** Resolves to undefined if the work takes longer. */
export async function within<Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await Promise.race([
      work,
      new Promise<undefined>((done) => (timer = setTimeout(() => done(undefined), ms))),
    ]);
  } finally {
    clearTimeout(timer);
  }
}

function causeOf(error: NodeJS.ErrnoException | undefined): string {
  if (!error) return 'it does not answer';
  if (/WRONGPASS|NOAUTH/.test(error.message)) return 'it wants another password';
  if (error.code === 'ECONNREFUSED') return 'nothing listens there';
  if (error.code === 'ENOTFOUND' || error.code === 'EAI_AGAIN') return 'there is no such host';
  return error.code ?? error.name;
}

/** The first failure is final. Later the connection mends itself, and commands wait for it. */
export async function connect({ url, label }: ClusterAddress): Promise<Redis> {
  const redis = new Redis(url, { maxRetriesPerRequest: null, retryStrategy: () => RETRY_MS });
  const failure = new Promise<Error>((done) => redis.on('error', done));
  const answer = await within(CONNECT_MS, Promise.race([failure, redis.ping().catch((error: Error) => error)]));
  if (answer === 'PONG') return redis;
  redis.disconnect();
  throw new HermeshError('resources', `Cannot reach the queue at ${label}: ${causeOf(answer)}.`);
}
