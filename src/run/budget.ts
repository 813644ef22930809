// Shares `--memory` out among the parts of a run.

import { availableParallelism } from 'node:os';
import { HermeshError } from '../core/errors.js';
import type { CheckedOptions, Extra } from '../core/options.js';
import { byteSize } from '../core/wording.js';

const MB = 2 ** 20;
export const DEFAULT_MEMORY = 1024 * MB;
const LEAST_MEMORY = 256 * MB;
/** Node itself, the index, the open borders, and garbage that awaits the collector. */
const MAIN_THREAD = 104 * MB;
/** A worker's own heap and the kernel's fixed tables. */
const WORKER = 20 * MB;
/** Beyond those. A cell is simplified whole, at all heights and on the heap, so that cannot be cut to fit. */
const EXTRAS: Record<Extra, { main: number; worker: number }> = {
  s3: { main: 48 * MB, worker: 16 * MB },
  simplifying: { main: 24 * MB, worker: 48 * MB },
  tiles: { main: 160 * MB, worker: 110 * MB },
};
const LEAST_WORKING = 48 * MB;
/** Arena bytes for a point with every column, while its run is sorted. */
const RUN_BYTES_PER_POINT = 190;
/** Arena bytes for a centre, with room for tiles that hold more than was estimated. */
const ARENA_BYTES_PER_CENTRE = 300;

/** Tiles begun but not yet stitched, beyond one for each task. */
export const TILES_WAITING = 2;

export interface Budget {
  threads: number;
  /** Points sorted at once into a segment. */
  runPoints: number;
  /** Segments stay in memory up to this size in all. */
  storeBytes: number;
  /** For all spools together. */
  spoolBytes: number;
  arenaBytes: number;
  /** For a task that keeps its points on the heap. No patches are in flight then, so it has their share. */
  workerBytes: number;
  /** For a method that holds all points. Its tasks need little of their arenas. */
  heldBytes: number;
  /** Centres that a tile should have, margin included. */
  tileCentres: number;
  /** One for each thread here. On a cluster it follows the workers as they come and go. */
  tasksAtOnce: number;
}

export function taskSizes(
  arenaBytes: number,
): Pick<Budget, 'arenaBytes' | 'runPoints' | 'workerBytes' | 'tileCentres'> {
  return {
    arenaBytes,
    runPoints: Math.floor(Math.min(2 ** 19, arenaBytes / RUN_BYTES_PER_POINT)),
    workerBytes: Math.min(128 * MB, 0.9 * arenaBytes),
    tileCentres: Math.min(400_000, arenaBytes / ARENA_BYTES_PER_CENTRE),
  };
}

export function shareMemory({ memory = DEFAULT_MEMORY, threads: asked, extras = [] }: CheckedOptions): Budget {
  if (memory < LEAST_MEMORY) {
    throw new HermeshError(
      'usage',
      `--memory must be at least ${byteSize(LEAST_MEMORY)}; found ${byteSize(Math.max(1, memory))}. Give a unit, as in 512M or 4G.`,
    );
  }
  const main = extras.reduce((sum, extra) => sum + EXTRAS[extra].main, MAIN_THREAD);
  const worker = extras.reduce((sum, extra) => sum + EXTRAS[extra].worker, WORKER);
  const affordable = Math.floor((memory - main) / (worker + LEAST_WORKING));
  if (affordable < 1)
    throw new HermeshError(
      'usage',
      `This output needs --memory ${Math.ceil((main + worker + LEAST_WORKING) / MB)}M or more; found ${byteSize(memory)}.`,
    );
  if (asked && asked > affordable) {
    const needed = `${Math.ceil((main + asked * (worker + LEAST_WORKING)) / MB)}M`;
    throw new HermeshError(
      'usage',
      `--threads ${asked} needs --memory ${needed} or more; ${byteSize(memory)} is enough for ${affordable}.`,
    );
  }
  const threads = asked ?? Math.min(affordable, availableParallelism());
  const free = memory - main - threads * worker;
  const working = 0.64 * free;
  const tilesInFlight = threads + TILES_WAITING;
  // A patch takes at most 0.45 of the arena that it came from.
  const arenaBytes = Math.floor(Math.min(1024 * MB, working / (threads + 0.45 * tilesInFlight)));
  return {
    threads,
    tasksAtOnce: threads,
    storeBytes: 0.18 * free,
    spoolBytes: 0.18 * free,
    heldBytes: 0.8 * working,
    ...taskSizes(arenaBytes),
  };
}
