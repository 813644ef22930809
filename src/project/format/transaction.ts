// A change to a project. New files count for nothing until a manifest that names them is renamed into place.

import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { explain, HermeshError } from '../../core/errors.js';
import type { CheckedOptions } from '../../core/options.js';
import { renamePatiently, syncFile, syncFolder } from '../../io/durable.js';
import { type Destination, removeBlob } from '../../store/blobs.js';
import type { Segment } from '../../store/segment.js';
import { type Claim, claimsFolderOf, claimToWrite, liveClaims } from './claims.js';
import { dataFolderOf } from './files.js';
import {
  checkVacant,
  encodeManifest,
  MANIFEST,
  missingError,
  NEXT_MANIFEST,
  NEXT_SPARE,
  readManifest,
  recoverManifest,
  SPARE_MANIFEST,
  soundManifest,
} from './manifest.js';
import { keysOf, type State } from './state.js';

const OWN_FILE = /^\d+-\w+-[-\d]+\.[a-z]+$/;
const SYNCS_AT_ONCE = 16;

export interface Opening {
  mayCreate?: boolean;
  /** Whether the spare manifest may stand in for a damaged one. */
  recovers?: boolean;
}

export class Transaction {
  readonly path: string;
  /** As last committed. Undefined before the first commit. */
  state: State | undefined;
  readonly #claim: Claim;
  readonly #madeFolder: boolean;
  readonly #prefix: string;
  #committed: Set<string>;
  #files = 0;
  /** Of new files, by key. */
  readonly #syncs = new Map<string, Promise<void>>();
  #lastSyncs: Promise<unknown>[] = [];
  #commit: Promise<unknown> = Promise.resolve();
  #isOver = false;

  private constructor(path: string, claim: Claim, madeFolder: boolean, state: State | undefined) {
    this.path = path;
    this.#claim = claim;
    this.#madeFolder = madeFolder;
    this.state = state;
    this.#committed = new Set(this.state && keysOf(this.state));
    this.#prefix = `${(this.state?.generation ?? 0) + 1}-${Math.random().toString(36).slice(2, 8)}`;
    mkdirSync(dataFolderOf(path), { recursive: true });
    this.#sweep();
  }

  /** Waits for any other writer. */
  static async begin(
    path: string,
    { mayCreate, recovers }: Opening,
    { signal, onNotice }: CheckedOptions,
  ): Promise<Transaction> {
    const read = recovers ? recoverManifest : readManifest;
    let claim: Claim | undefined;
    try {
      if (!read(path)) {
        if (!mayCreate) throw missingError(path);
        checkVacant(path);
      }
      const madeFolder = mkdirSync(path, { recursive: true }) !== undefined;
      claim = await claimToWrite(path, signal, (pid) =>
        onNotice?.(`Waiting for process ${pid}, which is writing to ${path}.`),
      );
      return new Transaction(path, claim, madeFolder, read(path));
    } catch (error) {
      claim?.close();
      throw explain(error, 'output', `Cannot write to ${path}`);
    }
  }

  /** For a new file. */
  destination(ending: string): Destination {
    if (this.#isOver) throw new Error('A project was written to after its transaction ended.');
    return {
      place: { kind: 'folder', path: dataFolderOf(this.path), isDurable: true },
      key: `${this.#prefix}-${this.#files++}${ending}`,
    };
  }

  withDestination<Result>(_points: number, write: (destination: Destination) => Promise<Result>): Promise<Result> {
    return write(this.destination('.points'));
  }

  /** What is committed stays until a later commit has let go of it. */
  async discard(segments: Segment[]): Promise<void> {
    for (const { key, blob } of segments) if (!this.#committed.has(key)) await removeBlob(blob);
  }

  /** Starts to put the state's new files on disk, so that the commit has less to wait for. */
  syncAhead(state: State): void {
    for (const key of keysOf(state).filter((each) => !this.#committed.has(each) && !this.#syncs.has(each))) {
      const turn = this.#syncs.size % SYNCS_AT_ONCE;
      const sync = Promise.resolve(this.#lastSyncs[turn]).then(() => syncFile(join(dataFolderOf(this.path), key)));
      this.#syncs.set(key, sync);
      this.#lastSyncs[turn] = sync.catch(() => {});
    }
  }

  async #write(state: State): Promise<State> {
    const keys = keysOf(state);
    const [next, nextSpare] = [NEXT_MANIFEST, NEXT_SPARE].map((name) => join(this.path, name));
    const text = encodeManifest(state);
    this.syncAhead(state);
    for (const path of [next, nextSpare]) await writeFile(path, text);
    await Promise.all([syncFile(next), syncFile(nextSpare), ...keys.map((key) => this.#syncs.get(key))]);
    const folders = this.state ? [] : [this.path, dirname(resolve(this.path))];
    await Promise.all([dataFolderOf(this.path), ...folders].map(syncFolder));
    if (!this.#claim.stands)
      throw new HermeshError(
        'project',
        `Another process took ${this.path} over while this one stood still. Run this again.`,
      );
    await renamePatiently(next, join(this.path, MANIFEST));
    this.state = state;
    this.#committed = new Set(keys);
    await renamePatiently(nextSpare, join(this.path, SPARE_MANIFEST));
    await syncFolder(this.path);
    return state;
  }

  /** Returns the state with its generation. */
  async commit(draft: State): Promise<State> {
    if (this.#isOver) throw new Error('A commit came after its transaction ended.');
    const written = this.#write({ ...draft, generation: (this.state?.generation ?? 0) + 1 });
    this.#commit = written.catch(() => {});
    return written.catch((error: unknown) => {
      throw explain(error, 'output', `Cannot write to ${this.path}`);
    });
  }

  /** A writer that was cut off between its two renames left the spare a commit behind, naming files that are about to go. */
  #finishSpare(): void {
    const next = join(this.path, NEXT_SPARE);
    if (!existsSync(next)) return;
    const isCommitted = this.state && soundManifest(this.path, NEXT_SPARE)?.generation === this.state.generation;
    if (isCommitted) renameSync(next, join(this.path, SPARE_MANIFEST));
    else rmSync(next);
  }

  /** Removes the files that the manifest does not name. A reader may be using those of an earlier one. */
  #sweep(): void {
    this.#finishSpare();
    const isRead = liveClaims(this.path, 'reader').length > 0;
    const isUncommitted = (key: string): boolean => Number.parseInt(key, 10) > (this.state?.generation ?? 0);
    for (const key of readdirSync(dataFolderOf(this.path))) {
      if (this.#committed.has(key) || !OWN_FILE.test(key) || (isRead && !isUncommitted(key))) continue;
      rmSync(join(dataFolderOf(this.path), key), { force: true });
    }
    rmSync(join(this.path, NEXT_MANIFEST), { force: true });
  }

  /** Nothing may be writing files any more. A first add that failed leaves no trace. */
  async close(): Promise<void> {
    this.#isOver = true;
    await Promise.all([this.#commit, ...this.#lastSyncs]);
    try {
      if (!this.#claim.stands) return;
      this.#sweep();
      if (this.state) return;
      rmdirSync(dataFolderOf(this.path));
      this.#claim.close();
      rmdirSync(claimsFolderOf(this.path));
      if (this.#madeFolder) rmdirSync(this.path);
    } catch {
      // What is left does no harm, and the next writer sweeps again.
    } finally {
      this.#claim.close();
    }
  }
}
