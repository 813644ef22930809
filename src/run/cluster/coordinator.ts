// The crew of a run on a cluster. A run that is started again goes through its stages again, and finds in the store the
// result of every task that was done.

import { randomUUID } from 'node:crypto';
import { digestOf } from '../../core/checksum.js';
import { explain, HermeshError } from '../../core/errors.js';
import type { CheckedOptions } from '../../core/options.js';
import { release } from '../../core/release.js';
import { counted } from '../../core/wording.js';
import { arraysOf } from '../../read/packet.js';
import { inside } from '../../storage/location.js';
import { type Storage, storageAt } from '../../storage/storage.js';
import type { Destination } from '../../store/blobs.js';
import { decodeValue, encodeValue } from '../../store/values.js';
import { type Budget, shareMemory, taskSizes } from '../budget.js';
import type { ClusterFigures, Crew } from '../crew.js';
import { coolDown } from '../pool.js';
import type { SourcedPacket } from '../store-tasks.js';
import type { TaskInput, TaskOutput, Tasks } from '../tasks.js';
import { Link } from './link.js';
import { CLEARING, filesOf, PLAN, runFolder, type TaskFile } from './run-folder.js';
import { Shipping } from './shipping.js';
import { fullLocation, siteOf } from './site.js';
import { idOf } from './task-id.js';

/** A second task waits for each thread, so that none idles while results travel. */
const TASKS_PER_THREAD = 2;
const NAMES_IN_TASK = 200;

/** What decides how the work is cut. It stays through restarts, or the tasks would be others. */
type Plan = Pick<Budget, 'threads' | 'arenaBytes'>;

export class Coordinator implements Crew {
  readonly isCluster = true;
  budget: Budget;
  readonly #options: CheckedOptions;
  readonly #link: Link;
  readonly #folder: string;
  readonly #storage: Storage;
  readonly #shipping: Shipping;
  readonly #started = process.cpuUsage();
  readonly #counts = { tasks: 0, resumed: 0 };
  readonly #sending = new Set<Promise<void>>();
  #found = new Set<string>();
  #isClosed = false;

  private constructor(options: CheckedOptions, budget: Budget, link: Link, folder: string, storage: Storage) {
    [this.#options, this.budget, this.#link, this.#folder, this.#storage] = [options, budget, link, folder, storage];
    this.#shipping = new Shipping(folder);
  }

  static async begin(options: CheckedOptions): Promise<Coordinator> {
    coolDown();
    const [site, own] = [siteOf(options), shareMemory({ ...options, threads: 1 })];
    const target = options.target?.length ? options.target.map(fullLocation) : [randomUUID()];
    const run = digestOf(site.queueName, JSON.stringify(target));
    const storage = await storageAt(site.store);
    const link = await Link.open(site, run, options);
    const coordinator = new Coordinator(options, own, link, runFolder(site.store, run), storage);
    try {
      await coordinator.#inStore(coordinator.#plan());
    } catch (error) {
      await link.close();
      throw error;
    }
    return coordinator;
  }

  #inStore<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error: unknown) => {
      throw explain(error, 'resources', `Cannot use the store ${this.#options.store}`);
    });
  }

  async #plan(): Promise<void> {
    const link = this.#link;
    const threadsNow = (): number => link.members.reduce((sum, { threads }) => sum + threads, 0);
    const least = link.members.reduce((bytes, { arenaBytes }) => Math.min(bytes, arenaBytes), Infinity);
    const path = inside(this.#folder, PLAN);
    await this.#storage.makeFolder(this.#folder);
    const earlier = await this.#storage.read(path);
    let plan: Plan | undefined = earlier && JSON.parse(new TextDecoder().decode(earlier));
    const isResumed = Boolean(plan);
    if (!plan || plan.arenaBytes > least) {
      plan = { threads: this.#options.threads ?? threadsNow(), arenaBytes: least };
      await this.#storage.write(path, Buffer.from(JSON.stringify(plan)));
    }
    if (isResumed) {
      const results = (await this.#storage.namesIn(this.#folder)).filter((name) => name.endsWith('.out'));
      this.#found = new Set(results.map((name) => inside(this.#folder, name)));
      this.#options.onNotice?.(`Resuming a run that had done ${counted(results.length, 'task')}.`);
    }
    this.budget = {
      ...this.budget,
      ...taskSizes(plan.arenaBytes),
      threads: plan.threads,
      get tasksAtOnce(): number {
        return TASKS_PER_THREAD * threadsNow();
      },
    };
  }

  async #send(path: string, task: TaskFile): Promise<void> {
    const { packets: given } = task.input as { packets?: SourcedPacket[] };
    const packets = given && (await Promise.all(given.map((sourced) => this.#shipping.withLocalBytes(sourced))));
    const bytes = encodeValue({ ...task, input: { ...task.input, packets } });
    release(...(packets ?? []).flatMap(({ packet }) => arraysOf(packet)));
    if (!this.#isClosed) await this.#inStore(this.#storage.write(path, bytes));
    release(bytes);
  }

  async #submit(name: string, input: Record<string, unknown>, lasts?: boolean): Promise<string> {
    const task = { name, input: await this.#shipping.withSharedBlocks(input), lasts };
    const id = idOf(task);
    const files = filesOf({ folder: this.#folder, id });
    if (!this.#found.has(files.result)) await this.#send(files.input, task);
    return id;
  }

  async run<Name extends keyof Tasks>(
    name: Name,
    given: TaskInput<Name>,
    handOver: ArrayBufferView[] = [],
  ): Promise<TaskOutput<Name>> {
    const { place, key = '', ...input } = given as Partial<Destination>;
    const project = place?.kind === 'folder' && place.lasts ? place : undefined;
    const submitted = this.#submit(name, input, project?.lasts);
    const sending: Promise<void> = submitted.catch(() => {}).then(() => void this.#sending.delete(sending));
    this.#sending.add(sending);
    const id = await submitted;
    release(...handOver);

    const { result } = filesOf({ folder: this.#folder, id });
    this.#counts.tasks++;
    if (this.#found.has(result)) this.#counts.resumed++;
    else await this.#link.dispatcher.have(id);
    const bytes = await this.#inStore(this.#storage.read(result));
    if (!bytes)
      throw new HermeshError(
        'resources',
        `A worker did not find its task in ${this.#options.store}. All must share that store.`,
      );
    const output = decodeValue(bytes);
    if (project && !this.#isClosed) await this.#shipping.adopt(output, id, project.path, key);
    return output as TaskOutput<Name>;
  }

  whenSent(): Promise<unknown> {
    return Promise.all(this.#sending);
  }

  figures(): ClusterFigures {
    const { user, system } = process.cpuUsage(this.#started);
    const workerSeconds = Math.round(1000 * this.#link.dispatcher.workerSeconds) / 1000;
    return { ...this.#counts, workerSeconds, coordinatorSeconds: Math.round((user + system) / 1000) / 1000 };
  }

  /** Removing terabytes takes time too. */
  async #haveWorkersClear(): Promise<void> {
    await this.#storage.write(inside(this.#folder, PLAN), Buffer.from('null'));
    const names = (await this.#storage.namesIn(this.#folder)).filter((name) => name !== PLAN);
    const clearNext = async (): Promise<void> => {
      while (names.length > NAMES_IN_TASK)
        await this.#link.dispatcher.have(await this.#submit(CLEARING, { names: names.splice(-NAMES_IN_TASK) }));
    };
    await Promise.all(Array.from({ length: this.budget.tasksAtOnce }, clearNext));
  }

  async #clear(): Promise<void> {
    const { signal, target, onNotice } = this.#options;
    await this.whenSent();
    if ((signal?.aborted || this.#link.isLost) && target?.length)
      return onNotice?.(`The work so far stays in ${this.#folder}. The same command resumes it.`);
    try {
      await this.#storage.remove([inside(this.#folder, PLAN)]);
      await this.#storage.removeFolder(this.#folder);
    } catch {
      onNotice?.(`${this.#folder} could not be removed.`);
    }
  }

  async close(hasSucceeded: boolean): Promise<void> {
    // What they leave is removed below.
    if (hasSucceeded) await this.#link.whileServed(this.#haveWorkersClear());
    this.#isClosed = true;
    return this.#link.close(() => this.#clear());
  }
}
