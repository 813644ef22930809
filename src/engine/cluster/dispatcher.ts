// Puts a run's tickets in the queue, and hears how they end. Neither a ticket nor a message must survive: whatever is
// still awaited is put in again now and then, which the queue ignores if it has it, and a worker if it is done.

import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { type ErrorKind, HermeshError } from '../../core/errors.js';
import { type ClusterAddress, KEY_PREFIX } from './address.js';
import type { Ticket } from './run-folder.js';

const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 500;
const REPEAT_MS = 5000;

/** What a worker tells of a task that is done, or has failed for good. */
export interface News {
  task: string;
  seconds: number;
  failure?: { kind: ErrorKind; message: string; host: string };
}

interface Awaited {
  ticket: Ticket;
  done: Promise<void>;
  settle(error?: unknown): void;
  sentAt: number;
}

export function channelOf(run: string): string {
  return `${KEY_PREFIX}:news:${run}`;
}

export class Dispatcher {
  workerSeconds = 0;
  readonly #run: string;
  readonly #queue: Queue<Ticket>;
  readonly #awaited = new Map<string, Awaited>();
  #failure: unknown;

  constructor(address: ClusterAddress, run: string, redis: Redis) {
    this.#run = run;
    this.#queue = new Queue(address.queueName, {
      connection: redis,
      prefix: KEY_PREFIX,
      // Nobody reads the queue's own events.
      streams: { events: { maxLen: 0 } },
      defaultJobOptions: {
        attempts: ATTEMPTS,
        backoff: { type: 'exponential', delay: FIRST_PAUSE_MS },
        removeOnComplete: true,
        removeOnFail: true,
      },
    });
    this.#queue.on('error', () => {});
  }

  /** The connection can do nothing else afterwards. */
  async listen(subscriber: Redis): Promise<void> {
    subscriber.on('message', (_, message) => {
      const { task, seconds, failure }: News = JSON.parse(message);
      this.workerSeconds += seconds;
      const cause = failure && `${failure.message} (Tried ${ATTEMPTS} times, last on ${failure.host}.)`;
      this.#awaited.get(task)?.settle(failure && new HermeshError(failure.kind, cause as string));
      this.#awaited.delete(task);
    });
    await subscriber.subscribe(channelOf(this.#run));
  }

  #jobId(task: string): string {
    return `${this.#run}-${task}`;
  }

  #send(ticket: Ticket): void {
    this.#queue.add('task', ticket, { jobId: this.#jobId(ticket.task) }).catch((error: Error) => {
      // A refusal, unlike a lost connection, would only come again. A server that is starting is the exception.
      if (/^(OOM|NOPERM|MISCONF|ERR)\b/.test(error.message))
        this.fail(new HermeshError('resources', `The queue refused a task: ${error.message}`));
    });
  }

  /** Resolves when a worker has done the task. */
  have(wanted: Omit<Ticket, 'run'>): Promise<void> {
    const { task } = wanted;
    if (this.#failure) return Promise.reject(this.#failure);
    if (!this.#awaited.has(task)) {
      let settle: Awaited['settle'] = () => {};
      const done = new Promise<void>((resolve, reject) => {
        settle = (error) => (error ? reject(error) : resolve());
      });
      const ticket = { run: this.#run, ...wanted };
      this.#awaited.set(task, { ticket, done, settle, sentAt: performance.now() });
      this.#send(ticket);
    }
    return (this.#awaited.get(task) as Awaited).done;
  }

  repeatOverdue(): void {
    for (const awaited of this.#awaited.values()) {
      if (performance.now() - awaited.sentAt < REPEAT_MS) continue;
      awaited.sentAt = performance.now();
      this.#send(awaited.ticket);
    }
  }

  /** Fails all tasks, and any to come. */
  fail(error: unknown): void {
    this.#failure ??= error;
    for (const { settle } of this.#awaited.values()) settle(error);
  }

  /** Takes back the tickets that no worker has yet. */
  async withdraw(): Promise<void> {
    this.#failure ??= new Error('A task came after its run ended.');
    await Promise.allSettled([...this.#awaited.keys()].map((task) => this.#queue.remove(this.#jobId(task))));
  }
}
