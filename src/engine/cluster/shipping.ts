// Workers write only to the store, and may see nothing else. This carries a project's files, photos and local inputs in and out.

import { createReadStream, statSync } from 'node:fs';
import { digestOf } from '../../core/checksum.js';
import { explain } from '../../core/errors.js';
import { MB } from '../../core/memory-need.js';
import { loadBytes } from '../../io/byte-stream.js';
import { copyFile } from '../../io/locate.js';
import { folderOf, inside, isS3 } from '../../io/location.js';
import { openSink } from '../../io/sink.js';
import type { TaskRead } from '../../store/blobs.js';
import type { WrittenFile } from '../task.js';
import type { Cargo } from './run-folder.js';

/** A larger file goes to a bucket in parts. */
const MOST_IN_ONE_REQUEST = 32 * MB;

/** Piece by piece, since a photo may be larger than the memory. */
async function upload(path: string, url: string): Promise<void> {
  const sink = openSink(url, () => {});
  try {
    for await (const bytes of createReadStream(path)) await sink.write(new Uint8Array(bytes));
    await sink.commit();
  } finally {
    await sink.close();
  }
}

export class Shipping {
  readonly #folder: string;
  /** For a project's file or a photo, the path of its copy in the store. */
  readonly #copies = new Map<string, Promise<string>>();
  /** Large files go up one at a time, since each holds some of its parts in memory. */
  #uploading: Promise<void> = Promise.resolve();

  constructor(folder: string) {
    this.#folder = folder;
  }

  async #copyIn(path: string): Promise<string> {
    const copy = inside(this.#folder, `kept-${digestOf(path)}`);
    try {
      if (isS3(copy) && statSync(path).size > MOST_IN_ONE_REQUEST) {
        this.#uploading = this.#uploading.then(() => upload(path, copy));
        await this.#uploading;
      } else await copyFile(path, copy);
    } catch (error) {
      throw explain(error, 'project', `Cannot copy ${path} to the store`);
    }
    return copy;
  }

  /** With a folder as the store, workers share the inputs' disk too. They never share this machine's scratch files. */
  #isInReach({ path, of }: TaskRead): boolean {
    return of === 'shared blob' || isS3(path) || (of === 'input' && !isS3(this.#folder));
  }

  /** Many tasks read a blob, so it is copied whole, once. Each stretch of an input is read by one task, and goes with it. */
  async cargoFor(reads: TaskRead[]): Promise<Cargo> {
    const cargo: Cargo = { copies: {}, stretches: [] };
    for (const read of reads.filter((each) => !this.#isInReach(each))) {
      const { path, position } = read;
      if (read.of === 'own blob') {
        if (!this.#copies.has(path)) this.#copies.set(path, this.#copyIn(path));
        cargo.copies[path] = await (this.#copies.get(path) as Promise<string>);
      } else cargo.stretches.push({ path, position, bytes: await loadBytes(path, read) });
    }
    return cargo;
  }

  /** Moves the files that task `id` made into a project's `folder`, and gives them the names that it asked for. */
  async adopt(files: WrittenFile[], id: string, folder: string, key: string): Promise<void> {
    for (const file of files.filter((each) => each.key.startsWith(id))) {
      const source = inside(this.#folder, file.key);
      file.key = key + file.key.slice(id.length);
      const path = inside(folder, file.key);
      await copyFile(source, path).catch((error: unknown) => {
        throw explain(error, 'output', `Cannot write to ${folderOf(folder)}`);
      });
      if (!file.blob) continue;
      this.#copies.set(path, Promise.resolve(source));
      file.blob = { kind: 'file', path, isDurable: true };
    }
  }
}
