// What watching a folder and watching a stream share.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import type { Source } from '../ingest/source.js';
import type { Adding } from './add.js';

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
