// Hears of the files that come to a folder or change in it. Only folders are watched: a watch on each file would hold
// a descriptor on macOS, and use up the user's quota of watches on Linux.

import { existsSync, type FSWatcher, lstatSync, readdirSync, statSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realPath } from '../io/real-path.js';

/** The system drops events when too many wait, so a folder that has had some is listed again after this long. */
const LIST_AGAIN_MS = 1000;
/** What a file that goes away while it is looked at, or a link that leads nowhere, can cause. */
const GONE = ['ENOENT', 'ENOTDIR', 'ELOOP'];

export interface FolderListener {
  isIgnored(name: string): boolean;
  onFile(name: string): void;
  onError(error: unknown): void;
}

interface Folder {
  real: string;
  /** Tells it from a new folder of its name. */
  identity: string;
  watcher: FSWatcher;
  entries: Set<string>;
  timer?: NodeJS.Timeout;
}

export class FolderWatcher {
  readonly #listener: FolderListener;
  readonly #folders = new Map<string, Folder>();
  /** For single files, by their real folder: the name to report for each of its entries that matters. */
  readonly #singles = new Map<string, { watcher: FSWatcher; names: Map<string, string> }>();

  constructor(listener: FolderListener) {
    this.#listener = listener;
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!GONE.includes((error as NodeJS.ErrnoException).code ?? '')) this.#listener.onError(error);
    }
  }

  #watch(folder: string, onEntry: (entry: string | null) => void): FSWatcher {
    return watch(folder, (_, entry) => onEntry(entry)).on('error', (error) => {
      // Windows reports a folder that was deleted as an error.
      if (existsSync(folder)) this.#listener.onError(error);
    });
  }

  /** Reports the files that are there, and watches the folder with those below it. */
  addFolder(name: string): void {
    this.#attempt(() => {
      const [real, { ino, birthtimeMs }] = [realPath(name), statSync(name)];
      const identity = `${real} ${ino} ${birthtimeMs}`;
      if (this.#folders.get(name)?.identity === identity) return;
      this.#forget(name);
      // Links may lead round in circles.
      if ([...this.#folders.values()].some((folder) => folder.real === real)) return;
      const watcher = this.#watch(name, (entry) => {
        if (entry) this.#visit(name, folder, entry);
        folder.timer ??= setTimeout(() => this.#list(name, folder), LIST_AGAIN_MS);
      });
      const folder: Folder = { real, identity, watcher, entries: new Set() };
      this.#folders.set(name, folder);
      this.#list(name, folder);
    });
  }

  /** Watches one file, which need not be there yet, through the folder that holds it. */
  addFile(name: string): void {
    this.#attempt(() => {
      const real = existsSync(name) ? realPath(name) : join(realPath(dirname(name)), basename(name));
      const names = this.#singles.get(dirname(real))?.names ?? new Map<string, string>();
      names.set(basename(real), name);
      if (this.#singles.has(dirname(real))) return;
      const watcher = this.#watch(dirname(real), (entry) => {
        const changed = names.get(entry ?? '');
        if (changed) this.#listener.onFile(changed);
      });
      this.#singles.set(dirname(real), { watcher, names });
    });
  }

  #list(name: string, folder: Folder): void {
    folder.timer = undefined;
    this.#attempt(() => {
      for (const entry of readdirSync(name)) if (!folder.entries.has(entry)) this.#visit(name, folder, entry);
    });
  }

  #visit(parent: string, { entries }: Folder, entry: string): void {
    const name = join(parent, entry);
    this.#attempt(() => {
      if (this.#listener.isIgnored(name)) return;
      const stats = statSync(name, { throwIfNoEntry: false });
      entries[stats ? 'add' : 'delete'](entry);
      if (stats?.isDirectory()) return this.addFolder(name);
      if (this.#folders.has(name)) this.#forget(name);
      if (!stats) return;
      if (lstatSync(name).isSymbolicLink()) this.addFile(name);
      this.#listener.onFile(name);
    });
  }

  #forget(name: string): void {
    const folder = this.#folders.get(name);
    if (!folder) return;
    this.#folders.delete(name);
    clearTimeout(folder.timer);
    folder.watcher.close();
    for (const entry of folder.entries) this.#forget(join(name, entry));
  }

  close(): void {
    for (const name of this.#folders.keys()) this.#forget(name);
    for (const { watcher } of this.#singles.values()) watcher.close();
  }
}
