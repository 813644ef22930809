// Workers write only to the store, and may see nothing else. This carries a project's files and local inputs in and out.

import { basename } from 'node:path';
import { explain } from '../../core/errors.js';
import { loadBytes } from '../../io/byte-stream.js';
import { copyFile } from '../../io/locate.js';
import { folderOf, inside, isS3 } from '../../io/location.js';
import type { TaskRead } from '../../store/blobs.js';
import type { WrittenFile } from '../task.js';
import type { Cargo } from './run-folder.js';

export class Shipping {
  readonly #folder: string;
  /** For a project's file, the path of its copy in the store. */
  readonly #copies = new Map<string, Promise<string>>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  async #copyIn(path: string): Promise<string> {
    const copy = inside(this.#folder, `kept-${basename(path)}`);
    await copyFile(path, copy).catch((error: unknown) => {
      throw explain(error, 'project', `Cannot copy ${path} to the store`);
    });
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
