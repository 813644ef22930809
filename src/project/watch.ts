// Starts a watch, and holds what watching a folder and watching a stream share.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import { shareMemory } from '../engine/ledger.js';
import { Intake } from '../ingest/intake.js';
import type { Source } from '../ingest/source.js';
import type { Adding } from './add.js';
import { withFixedOptions } from './fixed-options.js';
import { readManifest } from './format/manifest.js';

export interface Rejection {
  source: string;
  message: string;
}

export interface Watch {
  project: string;
  options: CheckedOptions;
  /** Ends the watch. */
  signal: AbortSignal;
  add(sources: Source[], adding: Adding, signal?: AbortSignal): Promise<unknown>;
  reject(rejection: Rejection): void;
  onReady(): void;
}

/** Returns the message of a fault in the points, and throws anything else on. */
export function faultOf(error: unknown): string {
  if (error instanceof HermeshError && error.kind === 'input') return error.message;
  throw error;
}

export function settleMsOf({ options }: Watch): number {
  return 1000 * (options.settle ?? 1);
}

export async function runWatch(watch: Watch, target: string | AsyncIterable<Uint8Array | string>): Promise<void> {
  // Wrong options fail now, not when the first points come.
  const state = readManifest(watch.project);
  if (state) await withFixedOptions({ path: watch.project, state }, watch.options);
  shareMemory(watch.options, []);
  const { columns } = new Intake(watch.options);
  if (typeof target === 'string') return (await import('./watch-folder.js')).watchFolder(watch, target);
  if (typeof target?.[Symbol.asyncIterator] !== 'function')
    throw new HermeshError('usage', 'A project can watch a folder or a stream of text.');
  return (await import('./watch-stream.js')).watchStream(watch, target, columns);
}
