// A mesh's file, and those that it refers to. They are put in place together, and the mesh last.

import { basename, extname } from 'node:path';
import type { Job } from '../engine/job.js';
import { folderOf, inside } from '../io/location.js';
import type { Output, Sink } from '../io/sink.js';
import { openSink } from '../io/sink.js';

export class OutputFiles {
  readonly sink: Sink;
  /** The mesh's name without its ending, in letters that any reader takes. */
  readonly stem: string;
  readonly #job: Job;
  readonly #folder: string;
  readonly #others: Sink[] = [];

  constructor(job: Job, output: Output) {
    const path = typeof output === 'string' ? output : '';
    [this.#job, this.#folder] = [job, folderOf(path)];
    this.stem = basename(path, extname(path)).replace(/[^\p{L}\p{N}.-]/gu, '_');
    this.sink = this.#open(output);
  }

  #open(output: Output): Sink {
    return this.#job.hold(openSink(output, (error) => this.#job.fail(error)));
  }

  async putBeside(name: string, bytes: Uint8Array): Promise<void> {
    const sink = this.#open(inside(this.#folder, name));
    await sink.write(bytes);
    await sink.end?.();
    this.#others.push(sink);
  }

  async commit(): Promise<void> {
    for (const sink of [...this.#others, this.sink]) await sink.commit();
  }
}
