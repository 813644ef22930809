// A coordinator's hold on the cluster: its claim to the run, and its watch over the queue and the workers.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { HermeshError } from '../../core/errors.js';
import type { CheckedOptions } from '../../core/options.js';
import { type ClusterAddress, KEY_PREFIX } from './address.js';
import { connect, withTimeout } from './connection.js';
import { Dispatcher } from './dispatcher.js';
import { BEAT_MS, type Member, rollCall } from './roster.js';

const CLAIM_MS = 4 * BEAT_MS;
const ANSWER_MS = 3 * BEAT_MS;
/** Workers that are started along with the run get this long to appear. */
const START_MS = 5000;
const LOOK_MS = 200;
/** How long a run that is under way waits for a lost queue, or for workers. */
const PATIENCE_MINUTES = 5;

export class Link {
  readonly dispatcher: Dispatcher;
  /** The workers at the last roll call that found any. */
  members: Member[] = [];
  /** Whether the run gave up waiting. */
  isLost = false;
  readonly #address: ClusterAddress;
  readonly #options: CheckedOptions;
  readonly #redis: Redis;
  readonly #claim: string;
  readonly #closing = new AbortController();
  readonly #told = new Set<string>();
  #subscriber: Redis | undefined;
  #hasClaim = false;
  #trouble: string | undefined;

  private constructor(address: ClusterAddress, run: string, options: CheckedOptions, redis: Redis) {
    [this.#address, this.#options, this.#redis] = [address, options, redis];
    this.#claim = `${KEY_PREFIX}:run:${run}`;
    this.dispatcher = new Dispatcher(address, run, redis);
  }

  static async open(address: ClusterAddress, run: string, options: CheckedOptions): Promise<Link> {
    const link = new Link(address, run, options, await connect(address));
    try {
      link.#subscriber = await connect(address);
      // A subscriber hears no error from a server that has become a replica, so it follows the other connection.
      link.#redis.on('reconnecting', () => link.#subscriber?.disconnect(true));
      await link.#answer(link.dispatcher.listen(link.#subscriber));
      await link.#awaitWorkers();
      await link.#takeClaim();
    } catch (error) {
      await link.close();
      throw error;
    }
    void link.#watch();
    return link;
  }

  async #answer<Result>(asking: Promise<Result>): Promise<Result> {
    // In a list, so that no result looks like a timeout.
    const answers = await withTimeout(ANSWER_MS, Promise.all([asking]));
    if (answers) return answers[0];
    throw new HermeshError('resources', `The queue at ${this.#address.label} does not answer.`);
  }

  #tellOnce(message: string): void {
    if (!this.#told.has(message)) this.#options.onNotice?.(message);
    this.#told.add(message);
  }

  /** Returns what is wrong, if there is no worker. */
  async #callRoll(): Promise<string | undefined> {
    const { members, misfit } = await this.#answer(rollCall(this.#redis, this.#address));
    if (members.length === 0)
      return `No worker serves this run at ${this.#address.label}.${misfit ? ` ${misfit}` : ''}`;
    if (misfit) this.#tellOnce(misfit);
    this.members = members;
    return undefined;
  }

  async #awaitWorkers(): Promise<void> {
    const start = performance.now();
    for (let trouble = await this.#callRoll(); trouble; trouble = await this.#callRoll()) {
      if (performance.now() - start > START_MS)
        throw new HermeshError('resources', `${trouble} Start hermesh worker with the same --queue and --store.`);
      await sleep(LOOK_MS, undefined, { signal: this.#options.signal });
    }
  }

  /** The claim of a coordinator that was killed lapses. */
  async #takeClaim(): Promise<void> {
    const start = performance.now();
    while (!(await this.#answer(this.#redis.set(this.#claim, '', 'PX', CLAIM_MS, 'NX')))) {
      if (performance.now() - start > CLAIM_MS) this.#tellOnce('Waiting for another run that makes the same output.');
      await sleep(LOOK_MS, undefined, { signal: this.#options.signal });
    }
    this.#hasClaim = true;
  }

  async #check(): Promise<string | undefined> {
    try {
      if (this.#redis.status === 'ready') {
        await this.#answer(this.#redis.set(this.#claim, '', 'PX', CLAIM_MS));
        this.dispatcher.repeatOverdue();
        return await this.#callRoll();
      }
    } catch {
      // It is the same trouble as a connection that is down.
    }
    return `The queue at ${this.#address.label} does not answer.`;
  }

  async #watch(): Promise<void> {
    const { signal } = this.#closing;
    let fineAt = performance.now();
    while (await sleep(BEAT_MS, true, { signal }).catch(() => false)) {
      const trouble = await this.#check();
      if (signal.aborted) return;
      if (trouble !== this.#trouble)
        this.#options.onNotice?.(
          trouble ? `${trouble} Waiting up to ${PATIENCE_MINUTES} minutes.` : 'The run goes on.',
        );
      this.#trouble = trouble;
      if (!trouble) fineAt = performance.now();
      if (performance.now() - fineAt < PATIENCE_MINUTES * 60_000) continue;
      this.isLost = true;
      return this.dispatcher.fail(new HermeshError('resources', trouble as string));
    }
  }

  /** Waits for the work to end in any way, but not through trouble. */
  async whileServed(work: Promise<unknown>): Promise<void> {
    const ended = Promise.allSettled([work]);
    while (!this.#trouble && !this.#options.signal?.aborted) if (await withTimeout(LOOK_MS, ended)) return;
  }

  /** `clear` runs while the run is still claimed. */
  async close(clear?: () => Promise<void>): Promise<void> {
    const isUp = (): boolean => this.#redis.status === 'ready';
    try {
      await withTimeout(isUp() ? ANSWER_MS : 0, this.dispatcher.withdraw());
      await clear?.();
    } finally {
      this.#closing.abort();
      if (this.#hasClaim && isUp()) await withTimeout(ANSWER_MS, this.#redis.del(this.#claim)).catch(() => {});
      this.#redis.disconnect();
      this.#subscriber?.disconnect();
    }
  }
}
