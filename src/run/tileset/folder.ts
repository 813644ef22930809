// The files of a tileset. Each is named by its content, so one that is there already stays, and the set changes
// in one step, when its root file does.

import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, parse, resolve } from 'node:path';
import { explain } from '../../core/errors.js';
import { openSink, type Sink } from '../../write/sink.js';

const OWN_FILE = /^(\d+_-?\d+_-?\d+|\.cache)-[0-9a-f]{16}\.(glb|json|part)(\.tmp)?$/;

export function digestOf(...parts: (string | ArrayBufferView)[]): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
  for (const part of parts) hash.update(part as string);
  return hash.digest('hex').slice(0, 16);
}

export class TileFolder {
  /** From the root file, as the start of a URI. */
  readonly prefix: string;
  readonly root: Sink;
  readonly #path: string;
  readonly #firstMade: string | undefined;
  readonly #used = new Set<string>();
  readonly #written: string[] = [];

  constructor(rootPath: string) {
    const { dir, name } = parse(rootPath);
    const folder = name === 'tileset' ? 'tiles' : `${name}_tiles`;
    this.prefix = `${encodeURIComponent(folder)}/`;
    this.#path = resolve(dir, folder);
    this.#firstMade = this.#attempt(() => mkdirSync(this.#path, { recursive: true }));
    this.root = openSink(rootPath, () => {});
  }

  #attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw explain(error, 'output', `Cannot write to ${this.#path}`);
    }
  }

  pathOf(name: string): string {
    return join(this.#path, name);
  }

  /** Returns whether the file is there. If so, it stays. */
  keep(name: string): boolean {
    if (!OWN_FILE.test(name) || !existsSync(this.pathOf(name))) return false;
    this.#used.add(name);
    return true;
  }

  /** Returns whether it had to be written. */
  put(name: string, bytes: Uint8Array): boolean {
    if (this.keep(name)) return false;
    const partial = this.pathOf(`${name}.tmp`);
    this.#used.add(name);
    this.#written.push(partial, this.pathOf(name));
    this.#attempt(() => writeFileSync(partial, bytes));
    this.#attempt(() => renameSync(partial, this.pathOf(name)));
    return true;
  }

  /** Puts the root file in place, and removes the tiles of earlier exports. */
  async commit(): Promise<void> {
    await this.root.commit();
    this.#written.length = 0;
    for (const name of readdirSync(this.#path))
      if (OWN_FILE.test(name) && !this.#used.has(name)) rmSync(this.pathOf(name), { force: true });
  }

  /** Removes what was not committed. */
  close(): void {
    this.root.close();
    for (const path of this.#written) rmSync(path, { force: true });
    for (let path = this.#path; this.#firstMade && path.length >= this.#firstMade.length; path = dirname(path))
      if (existsSync(path) && readdirSync(path).length === 0) rmdirSync(path);
  }
}
