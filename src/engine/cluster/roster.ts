// Which workers are there. Each signs in every second, by the server's clock.

import type { Redis } from 'ioredis';
import { type ClusterAddress, KEY_PREFIX } from './address.js';

export const BEAT_MS = 1000;
const GONE_AFTER_SECONDS = 4;
const ROSTER = `${KEY_PREFIX}:workers`;

export interface Member extends Pick<ClusterAddress, 'version' | 'store'> {
  id: string;
  threads: number;
  arenaBytes: number;
}

async function secondsNow(redis: Redis): Promise<number> {
  return Number((await redis.time())[0]);
}

/** Resolves to the server's replies. */
export async function signIn(redis: Redis, member: Member): Promise<unknown> {
  const now = await secondsNow(redis);
  return redis
    .multi()
    .zadd(ROSTER, now, JSON.stringify(member))
    .zremrangebyscore(ROSTER, 0, now - GONE_AFTER_SECONDS - 1)
    .expire(ROSTER, 2 * GONE_AFTER_SECONDS)
    .exec();
}

export async function signOut(redis: Redis, member: Member): Promise<void> {
  await redis.zrem(ROSTER, JSON.stringify(member));
}

/** `misfit` describes the workers that cannot serve this address, if there are any. */
export async function rollCall(redis: Redis, address: ClusterAddress): Promise<{ members: Member[]; misfit?: string }> {
  const entries = await redis.zrangebyscore(ROSTER, (await secondsNow(redis)) - GONE_AFTER_SECONDS, '+inf');
  const all: Member[] = entries.map((entry) => JSON.parse(entry));
  const members = all.filter(({ version, store }) => version === address.version && store === address.store);
  const ofOtherVersion = all.find(({ version, store }) => version !== address.version && store === address.store);
  if (ofOtherVersion)
    return {
      members,
      misfit: `A worker runs version ${ofOtherVersion.version}, not ${address.version}, and takes no part.`,
    };
  if (members.length > 0 || all.length === 0) return { members };
  return { members, misfit: `A worker has the store ${all[0].store}, not ${address.store}.` };
}
