// A mesh's file, and those that it refers to. They are put in place together, and the mesh last.

import { HermeshError } from '../core/errors.js';
import type { Job } from '../engine/job.js';
import { storageAt } from '../io/locate.js';
import { folderOf, inside } from '../io/location.js';
import { type Output, openSink, type Sink } from '../io/sink.js';
import { materialStem, materialsOf } from './side-files.js';

/** For a file that the user did not name, and so cannot have meant to lose. */
export function inTheWay(path: string, output: string): HermeshError {
  return new HermeshError(
    'usage',
    `${output} would replace ${path}, which hermesh did not write for it. Choose another name for the output, or move that file.`,
  );
}

export class OutputFiles {
  readonly sink: Sink;
  /** Of the files that have been put beside the mesh. */
  readonly besides: string[] = [];
  readonly #job: Job;
  readonly #path: string;
  readonly #others: Sink[] = [];
  #earlier: Promise<string[]> | undefined;

  constructor(job: Job, output: Output) {
    [this.#job, this.#path] = [job, typeof output === 'string' ? output : ''];
    this.sink = this.#open(output);
  }

  get stem(): string {
    return materialStem(this.#path);
  }

  #open(output: Output): Sink {
    return this.#job.hold(openSink(output, (error) => this.#job.fail(error)));
  }

  /** Returns its path, if nothing but this mesh's own earlier file has that name. */
  async vacant(name: string): Promise<string> {
    const path = inside(folderOf(this.#path), name);
    this.#earlier ??= materialsOf(this.#path);
    if (!(await this.#earlier).includes(path) && (await (await storageAt(path)).has(path)))
      throw inTheWay(path, this.#path);
    return path;
  }

  async putBeside(name: string, bytes: Uint8Array): Promise<void> {
    const path = await this.vacant(name);
    const sink = this.#open(path);
    await sink.write(bytes);
    await sink.end?.();
    this.#others.push(sink);
    this.besides.push(path);
  }

  /** The material file was put last, and goes first: it is what shows that the images are this mesh's. */
  async commit(): Promise<void> {
    for (const sink of [...this.#others.toReversed(), this.sink]) await sink.commit();
  }
}

/** The new mesh is whole by then, so a failure is only noted. */
export async function removeStale(job: Job, earlier: string[], written: string[]): Promise<void> {
  const kept = new Set(written);
  const stale = earlier.filter((path) => !kept.has(path));
  if (stale.length === 0) return;
  await (await storageAt(stale[0]))
    .remove(stale)
    .catch((error: Error) => job.notice(`Files of an earlier run, such as ${stale[0]}, are left: ${error.message}.`));
}
