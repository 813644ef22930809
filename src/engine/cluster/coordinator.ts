// The executor of a run on a cluster. A run that is started again goes through its stages again, and finds in the store the
// result of every task that was done.

import { randomUUID } from 'node:crypto';
import { digestOf } from '../../core/checksum.js';
import { HermeshError } from '../../core/errors.js';
import type { MemoryNeed } from '../../core/memory-need.js';
import type { CheckedOptions } from '../../core/options.js';
import { release } from '../../core/release.js';
import { counted } from '../../core/wording.js';
import { storageAt } from '../../io/locate.js';
import { inside, isS3, S3_MEMORY } from '../../io/location.js';
import type { Storage } from '../../io/storage.js';
import type { TaskRead } from '../../store/blobs.js';
import { decodeValue, encodeValue } from '../../store/values.js';
import type { Executor, RunOptions } from '../executor.js';
import { type Budget, shareMemory, taskSizes, totalOf } from '../ledger.js';
import { outputOfReply, type Reply } from '../messages.js';
import { inMilliseconds, ownCpuSeconds } from '../stage-clock.js';
import type { Task } from '../task.js';
import { takeEarly } from '../threads.js';
import { clusterAddressOf, fullLocation } from './address.js';
import { batchOf } from './batch.js';
import type { ExecutorFigures } from './figures.js';
import { Link } from './link.js';
import { CLEARING, filesOf, inStore, PLAN, runFolder, type TaskFile } from './run-folder.js';
import { Shipping } from './shipping.js';
import { idOf } from './task-id.js';

/** A second task waits for each thread, so that none idles while results travel. */
const TASKS_PER_THREAD = 2;
const NAMES_IN_TASK = 200;

/** What decides how the work is cut. It stays through restarts, or the tasks would be others. */
type Plan = Pick<Budget, 'threads' | 'arenaBytes'>;

interface Run {
  options: CheckedOptions;
  needs: MemoryNeed[];
  targets: string[];
}

interface Batch {
  inputs: object[];
  handOver: ArrayBufferView[];
  outputs: Promise<unknown[]>;
}

export class Coordinator implements Executor {
  budget: Budget;
  readonly #options: CheckedOptions;
  readonly #targets: string[];
  readonly #threadBytes: number;
  readonly #link: Link;
  readonly #folder: string;
  readonly #storage: Storage;
  readonly #shipping: Shipping;
  readonly #cpuSecondsBefore = ownCpuSeconds();
  readonly #counts = { tasks: 0, resumed: 0 };
  readonly #sending = new Set<Promise<void>>();
  readonly #batches = new Map<Promise<void>, Batch>();
  #found = new Set<string>();
  #isClosed = false;

  private constructor({ options, needs, targets }: Run, budget: Budget, link: Link, folder: string, storage: Storage) {
    [this.#options, this.budget, this.#link, this.#folder, this.#storage] = [options, budget, link, folder, storage];
    this.#targets = targets;
    // A worker has counted the S3 client already, if its store is there.
    this.#threadBytes = totalOf(needs.filter((need) => need !== S3_MEMORY || !isS3(folder))).threadBytes;
    this.#shipping = new Shipping(folder);
  }

  static async begin(options: CheckedOptions, needs: MemoryNeed[], targets: string[]): Promise<Coordinator> {
    takeEarly(0);
    const address = clusterAddressOf(options);
    // Its own threads run no task, so it keeps only the main thread's part of each need.
    const { mainBytes } = totalOf(isS3(address.store) ? [...needs, S3_MEMORY] : needs);
    const own = shareMemory({ ...options, threads: 1 }, [{ mainBytes, threadBytes: 0 }]);
    const run = digestOf(
      address.queueName,
      JSON.stringify(targets.length > 0 ? targets.map(fullLocation) : [randomUUID()]),
    );
    const storage = await storageAt(address.store);
    const link = await Link.open(address, run, options);
    const coordinator = new Coordinator({ options, needs, targets }, own, link, runFolder(address.store, run), storage);
    try {
      await coordinator.#inStore(coordinator.#plan());
    } catch (error) {
      await link.close();
      throw error;
    }
    return coordinator;
  }

  #inStore<Result>(work: Promise<Result>): Promise<Result> {
    return inStore(this.#options.store as string, work);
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
      // Workers put every segment in the store, whatever place the job offers. This keeps it from making a scratch folder.
      storeBytes: Infinity,
      get tasksAtOnce(): number {
        return TASKS_PER_THREAD * threadsNow();
      },
    };
  }

  /** Puts the task in the store unless its result is there already, and returns its id. */
  async #submit(task: Omit<TaskFile, 'cargo'>, reads: TaskRead[], isAlone?: boolean): Promise<string> {
    const id = idOf({ ...task, isAlone });
    const files = filesOf({ folder: this.#folder, id });
    if (this.#found.has(files.result)) return id;
    const cargo = await this.#shipping.cargoFor(reads);
    const bytes = encodeValue({ ...task, cargo } satisfies TaskFile);
    release(...cargo.stretches.map((stretch) => stretch.bytes));
    if (!this.#isClosed) await this.#inStore(this.#storage.write(files.input, bytes));
    release(bytes);
    return id;
  }

  async run<In extends object, Out>(task: Task<In, Out>, input: In, options: RunOptions = {}): Promise<Out> {
    if (task.runInPlace) return task.runInPlace(input);
    if (!options.batch) return this.#send(task, input, options);
    const { inputs, handOver, outputs } = this.#batches.get(options.batch) ?? this.#openBatch(task, options.batch);
    handOver.push(...(options.handOver ?? []));
    const rank = inputs.push(input) - 1;
    return (await outputs)[rank] as Out;
  }

  #openBatch<In extends object>(task: Task<In, unknown>, end: Promise<void>): Batch {
    const [inputs, handOver]: [In[], ArrayBufferView[]] = [[], []];
    const outputs = end.then(() => {
      this.#batches.delete(end);
      return this.#send(batchOf(task), inputs, { handOver });
    });
    const batch = { inputs, handOver, outputs };
    this.#batches.set(end, batch);
    return batch;
  }

  async #send<In extends object, Out>(task: Task<In, Out>, input: In, options: RunOptions): Promise<Out> {
    const { destination, handOver = [], isAlone } = options;
    const project = destination?.place.kind === 'folder' && destination.place.isDurable ? destination.place : undefined;
    const submitted = this.#submit(
      { name: task.name, input, isDurable: project?.isDurable },
      task.reads(input),
      isAlone,
    );
    const sending: Promise<void> = submitted.catch(() => {}).then(() => void this.#sending.delete(sending));
    this.#sending.add(sending);
    const id = await submitted;
    release(...handOver);
    const { result } = filesOf({ folder: this.#folder, id });
    this.#counts.tasks++;
    if (this.#found.has(result)) this.#counts.resumed++;
    else await this.#link.dispatcher.have({ task: id, threadBytes: this.#threadBytes, isAlone });
    const bytes = await this.#inStore(this.#storage.read(result));
    if (!bytes)
      throw new HermeshError(
        'resources',
        `A worker did not find its task in ${this.#options.store}. All must share that store.`,
      );
    const output = outputOfReply(decodeValue(bytes) as Reply) as Out;
    if (!project || this.#isClosed) return output;
    if (!task.writes) throw new Error(`The task ${task.name} does not declare the files that it writes.`);
    await this.#shipping.adopt(task.writes(output), id, project.path, destination?.key as string);
    return output;
  }

  remoteSeconds(): number {
    return this.#link.dispatcher.workerSeconds;
  }

  whenSent(): Promise<unknown> {
    return Promise.all(this.#sending);
  }

  figures(): ExecutorFigures {
    const workerSeconds = inMilliseconds(this.remoteSeconds());
    const coordinatorSeconds = inMilliseconds(ownCpuSeconds() - this.#cpuSecondsBefore);
    return { cluster: { ...this.#counts, workerSeconds, coordinatorSeconds } };
  }

  /** A large run leaves so many files that the workers share the job of removing them. */
  async #haveWorkersClear(): Promise<void> {
    await this.#storage.write(inside(this.#folder, PLAN), Buffer.from('null'));
    const names = (await this.#storage.namesIn(this.#folder)).filter((name) => name !== PLAN);
    const clearNext = async (): Promise<void> => {
      while (names.length > NAMES_IN_TASK)
        await this.#link.dispatcher.have({
          task: await this.#submit({ name: CLEARING, input: { names: names.splice(-NAMES_IN_TASK) } }, []),
        });
    };
    await Promise.all(Array.from({ length: this.budget.tasksAtOnce }, clearNext));
  }

  async #clear(): Promise<void> {
    const { signal, onNotice } = this.#options;
    await this.whenSent();
    if ((signal?.aborted || this.#link.isLost) && this.#targets.length > 0)
      return onNotice?.(`The work so far stays in ${this.#folder}. The same command resumes it.`);
    try {
      await this.#storage.remove([inside(this.#folder, PLAN)]);
      await this.#storage.removeFolder(this.#folder);
    } catch {
      onNotice?.(`${this.#folder} could not be removed.`);
    }
  }

  async close(hasSucceeded: boolean): Promise<void> {
    // Whatever the workers leave of the folder, `#clear` removes.
    if (hasSucceeded) await this.#link.whileServed(this.#haveWorkersClear());
    this.#isClosed = true;
    return this.#link.close(() => this.#clear());
  }
}
