// The methods: which options each takes, how many points it can hold, and where it is.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions, MethodName } from '../core/options.js';
import { byteSize, grouped, rounded } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import type { Method } from './method.js';

interface MethodEntry {
  /** For one that holds all points in memory. */
  bytesPerPoint?: number;
  /** Its code loads only for a run that uses it. */
  load(): Promise<Method>;
}

export const METHODS: Record<MethodName, MethodEntry> = {
  hrbf: {
    load: () => import('./hrbf/method.js'),
  },
  exact: {
    bytesPerPoint: 800,
    load: () => import('./exact/method.js'),
  },
  multilevel: {
    bytesPerPoint: 800,
    load: () => import('./multilevel/method.js'),
  },
  heightfield: {
    load: () => import('./heightfield/method.js'),
  },
  global: {
    bytesPerPoint: 4000,
    load: () => import('./global/method.js'),
  },
};

export function methodOf({ method = 'hrbf' }: CheckedOptions): MethodEntry {
  return METHODS[method];
}

/** Called while points are read, so that far too large an input is not read to its end. */
export function checkPointLimit({ options, budget }: Job, points: number): void {
  const most = rounded(budget.heldBytes / (methodOf(options).bytesPerPoint ?? 0), 2);
  if (points <= most) return;
  throw new HermeshError(
    'resources',
    `--method ${options.method} holds all points in memory, and --memory ${byteSize(budget.memory)} is enough for ${grouped(most)}; there are at least ${grouped(points)}. Raise --memory, or use hrbf or heightfield, which take any number.`,
  );
}
