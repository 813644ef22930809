// A worker: takes tickets from the queue, and has its pool do their tasks. It keeps nothing between them.

import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import { HermeshError } from '../../core/errors.js';
import type { CheckedOptions } from '../../core/options.js';
import { storageAt } from '../../io/locate.js';
import { isS3, S3_MEMORY } from '../../io/location.js';
import { shareMemory, threadsWithin } from '../ledger.js';
import { Pool } from '../pool.js';
import { ownCpuSeconds } from '../stage-clock.js';
import { clusterAddressOf, KEY_PREFIX } from './address.js';
import { connect, withTimeout } from './connection.js';
import { channelOf, type News } from './dispatcher.js';
import { BEAT_MS, type Member, signIn, signOut } from './roster.js';
import { inStore, RUN_STORED, type Ticket, taskOf } from './run-folder.js';

/** A killed worker's tasks go to another after about this long. */
const LOCK_MS = 6000;
const MOST_STALLS = 3;
/** How long a worker that is told to stop goes on with the tasks that it has. */
const GRACE_MS = 5000;

export interface Ready {
  queue: string;
  store: string;
  threads: number;
}

async function checkStore(store: string): Promise<void> {
  const storage = await storageAt(store);
  await storage.makeFolder(store);
  await storage.namesIn(store);
}

function failureOf(error: Error): News['failure'] {
  const isOurs = error instanceof HermeshError;
  const cause =
    /stalled/.test(error.message) && !isOurs ? 'Its workers died; they may need more memory.' : error.message;
  return { kind: isOurs ? error.kind : 'resources', message: cause, host: hostname() };
}

/** Ends only by the signal. */
export async function serve(options: CheckedOptions, onReady: (ready: Ready) => Promise<void>): Promise<void> {
  const { signal, onNotice } = options;
  const address = clusterAddressOf(options);
  const needs = isS3(address.store) ? [S3_MEMORY] : [];
  const budget = shareMemory(options, needs);
  const { store, version, label } = address;
  const { threads, arenaBytes } = budget;
  await inStore(store, checkStore(store));
  const redis = await connect(address);
  let pool = new Pool(budget);
  // A thread's heap does not shrink, so the most that a run has needed stays counted.
  let mostThreadBytes = 0;
  let secondsTold = ownCpuSeconds();
  function tell({ run, task }: Ticket, failure?: News['failure']): void {
    const news: News = { task, seconds: ownCpuSeconds() - secondsTold, failure };
    secondsTold += news.seconds;
    redis.publish(channelOf(run), JSON.stringify(news)).catch(() => {});
  }

  const worker = new Worker<Ticket>(
    address.queueName,
    async ({ data }) => {
      if (pool.isClosed && !signal?.aborted) pool = new Pool(budget);
      const task = taskOf(store, data);
      const threadBytes = Math.max(mostThreadBytes, data.threadBytes ?? 0);
      const plan = threadsWithin(budget, [...needs, { mainBytes: 0, threadBytes }]);
      mostThreadBytes = threadBytes;
      await pool.runOn(data.isAlone ? budget.alone : plan, RUN_STORED, task);
      tell(data);
    },
    {
      connection: redis,
      prefix: KEY_PREFIX,
      concurrency: threads,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 4,
      maxStalledCount: MOST_STALLS,
    },
  );
  // A lost connection is told below, once.
  worker.on('error', () => {});
  worker.on('failed', (job, error) => {
    const failure = failureOf(error);
    onNotice?.(`A task failed: ${failure?.message}`);
    if (job?.finishedOn && job.data) tell(job.data, failure);
  });

  const member: Member = { id: randomUUID(), version, store, threads, arenaBytes };
  try {
    await withTimeout(BEAT_MS, signIn(redis, member));
    await onReady({ queue: label, store, threads });
    for (let wasHeard = true; ; await sleep(BEAT_MS, undefined, { signal })) {
      const answer = redis.status === 'ready' && signIn(redis, member).catch(() => false);
      const isHeard = Boolean(answer && (await withTimeout(3 * BEAT_MS, answer)));
      if (isHeard !== wasHeard)
        onNotice?.(isHeard ? 'The queue is back.' : `The queue at ${label} does not answer. Waiting for it.`);
      wasHeard = isHeard;
    }
  } finally {
    if (redis.status === 'ready')
      await withTimeout(GRACE_MS, Promise.allSettled([signOut(redis, member), worker.close()]));
    await pool.close();
    redis.disconnect();
  }
}
