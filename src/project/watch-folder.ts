// Adds the files of a folder as they finish arriving.

import { existsSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { explain, inputError } from '../core/errors.js';
import { isKittiName } from '../ingest/formats/kitti.js';
import { fileSource } from '../ingest/inputs.js';
import { isOwnResult } from '../ingest/own-results.js';
import { isBesideFrames, unappliedPoses } from '../ingest/poses/frames.js';
import { looksLikePoses } from '../ingest/poses/pose-file.js';
import type { Source } from '../ingest/source.js';
import { realPath } from '../io/real-path.js';
import { FolderWatcher } from './folder-watcher.js';
import { faultOf, settleMsOf, type Watch } from './watch.js';
import { WatchedPoses } from './watch-poses.js';

const POLL_MS = 15;
/** KITTI's frames do not state their size, but are written at once. One that grows after all is read again. */
const FRAME_QUIET_MS = 60;
/** The names under which programs write what they will rename, and what systems leave lying about. */
const UNFINISHED = /^[.~]|(\.(part|partial|filepart|tmp|temp|crdownload|download|swp)|~)$|^(thumbs\.db|desktop\.ini)$/i;
/** These formats state their size, so reading tells whether they are complete. */
const SELF_MEASURING = /\.(ply|la[sz]|e57|pcd|gz|zst)$/i;
const POINT_FILE = /\.(ply|la[sz]|e57|pcd|pt[sx]|obj|off|xyz\w*|csv|(nd)?json|jsonl|bin|gz|zst)$/i;

interface Arrival {
  source: Source;
  /** When it was last seen to change. */
  since: number;
  /** Whether it is worth reading before it has been quiet for long. */
  isHopeful: boolean;
  wasMoved: boolean;
}

function sourceAt(name: string): { source: Source; wasMoved: boolean } | undefined {
  try {
    const stats = statSync(name);
    // A rename touches the file's record but not its content.
    return stats.isFile()
      ? { source: fileSource(name, stats, !POINT_FILE.test(name)), wasMoved: stats.ctimeMs > stats.mtimeMs }
      : undefined;
  } catch {
    return undefined;
  }
}

/** The files that have changed and are not yet dealt with. */
class Arrivals {
  readonly #waiting = new Map<string, Arrival>();
  readonly #taken = new Map<string, string | undefined>();
  readonly #settleMs: number;

  constructor(settleMs: number) {
    this.#settleMs = settleMs;
  }

  get isEmpty(): boolean {
    return this.#waiting.size === 0;
  }

  look(name: string): void {
    const found = sourceAt(name);
    const earlier = this.#waiting.get(name);
    if (!found || found.source.stamp === this.#taken.get(name)) this.#waiting.delete(name);
    else if (found.source.stamp !== earlier?.source.stamp) {
      const isHopeful =
        (earlier?.isHopeful ?? true) && (found.wasMoved || SELF_MEASURING.test(name) || isKittiName(name));
      this.#waiting.set(name, { source: found.source, since: performance.now(), isHopeful, wasMoved: found.wasMoved });
    }
  }

  isSettled({ since }: Arrival): boolean {
    return performance.now() - since >= this.#settleMs;
  }

  ready(): Arrival[] {
    for (const name of this.#waiting.keys()) this.look(name);
    const isReady = (arrival: Arrival): boolean =>
      this.isSettled(arrival) ||
      (arrival.isHopeful &&
        arrival.source.size !== 0 &&
        performance.now() - arrival.since >=
          (arrival.wasMoved || !isKittiName(arrival.source.name) ? POLL_MS / 2 : FRAME_QUIET_MS));
    return [...this.#waiting.values()].filter(isReady).sort((a, b) => (a.source.name < b.source.name ? -1 : 1));
  }

  /** It is looked at again only if it changes. */
  take({ source: { name, stamp } }: Arrival): void {
    this.#taken.set(name, stamp);
    this.look(name);
  }

  retry(name: string): void {
    this.#taken.delete(name);
    this.look(name);
  }
}

/** Adds them together if it can, and otherwise finds the bad ones by halves. Returns the names of those. */
async function addAll(watch: Watch, arrivals: Arrivals, some: Arrival[]): Promise<string[]> {
  const [first] = some;
  const wasSettled = arrivals.isSettled(first);
  const sources = some.map(({ source }) => source);
  const fault = await watch.add(sources, { replaces: true }, watch.signal).then(() => undefined, faultOf);
  if (fault && some.length > 1) {
    const half = some.length >> 1;
    return [
      ...(await addAll(watch, arrivals, some.slice(0, half))),
      ...(await addAll(watch, arrivals, some.slice(half))),
    ];
  }
  const { name, stamp } = first.source;
  if (fault && (!wasSettled || sourceAt(name)?.source.stamp !== stamp)) {
    // It may still be on its way.
    first.isHopeful = false;
    return [];
  }
  for (const arrival of some) arrivals.take(arrival);
  if (fault) watch.reject({ source: name, message: fault });
  return fault ? [name] : [];
}

export async function watchFolder(watch: Watch, folder: string): Promise<void> {
  const { signal, options } = watch;
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw inputError(folder, existsSync(folder) ? 'not a folder. Use hermesh add for a file.' : 'no such folder.');
  const real = (path: string): string => (existsSync(path) ? realPath(path) : resolve(path));
  const tables = [options.sensor, options.clip, options.poses].flatMap((path) =>
    typeof path === 'string' ? path : [],
  );
  const isTable = (name: string): boolean => tables.some((table) => real(table) === real(name));
  const arrivals = new Arrivals(settleMsOf(watch));
  const poses = options.poses === undefined ? undefined : new WatchedPoses(options.poses, watch);
  const rejected = new Set<string>();
  let failure: unknown;
  let wake = (): void => {};

  function onChange(name: string): void {
    // A file may come before its row in the table of sensors.
    if (isTable(name)) for (const other of rejected) arrivals.retry(other);
    else arrivals.look(name);
    wake();
  }
  const watcher = new FolderWatcher({
    isIgnored: (name) => !isTable(name) && (UNFINISHED.test(basename(name)) || real(name) === real(watch.project)),
    onFile: onChange,
    onError(error: unknown): void {
      failure = explain(error, 'input', `Cannot watch ${folder}`);
      wake();
    },
  });
  signal.addEventListener('abort', () => wake(), { once: true });

  try {
    for (const table of tables) watcher.addFile(table);
    watcher.addFolder(folder);
    if (!failure) watch.onReady();
    while (!signal.aborted) {
      if (failure) throw failure;
      await new Promise<void>((done) => {
        if (!arrivals.isEmpty) setTimeout(done, POLL_MS);
        else wake = done;
      });
      const ready = signal.aborted ? [] : arrivals.ready();
      const results = new Set<Arrival>();
      // One at a time, since thousands may be ready and each look holds a descriptor.
      for (const arrival of ready)
        if (isBesideFrames(arrival.source) || (await isOwnResult(arrival.source, signal))) results.add(arrival);
      for (const { source } of results)
        if (looksLikePoses(source.name)) options.onNotice?.(`${source.name}: ${unappliedPoses(options)}`);
      for (const result of results) arrivals.take(result);
      const frame = ready.find((arrival) => !results.has(arrival));
      if (frame) await poses?.refresh(frame.source.name);
      const scans = ready.filter(
        (arrival) => !results.has(arrival) && (poses?.place(arrival.source, arrivals.isSettled(arrival)) ?? true),
      );
      for (const { source } of scans) rejected.delete(source.name);
      if (scans.length > 0) for (const name of await addAll(watch, arrivals, scans)) rejected.add(name);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    watcher.close();
  }
}
