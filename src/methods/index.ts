// The methods: which options each takes, how many points it can hold, and where it is.

import type { OptionName } from '../core/option-schema.js';
import type { CheckedOptions, MethodName } from '../core/options.js';
import type { Method } from './method.js';

interface MethodEntry {
  /** Of the options that not every method takes. */
  takes: OptionName[];
  /** For one that holds all points in memory. */
  bytesPerPoint?: number;
  /** Its code loads only for a run that uses it. */
  load(): Promise<Method>;
}

export const METHODS: Record<MethodName, MethodEntry> = {
  hrbf: {
    takes: [
      'carve',
      'orient',
      'sensor',
      'levels',
      'support',
      'smooth',
      'fill',
      'town',
      'centers',
      'project',
      'queue',
      'store',
    ],
    load: () => import('./hrbf/method.js'),
  },
  exact: {
    takes: ['orient', 'sensor', 'support', 'amplifier', 'eta'],
    bytesPerPoint: 800,
    load: () => import('./exact/method.js'),
  },
  multilevel: {
    takes: ['orient', 'sensor', 'support', 'interpolate', 'singleLevel', 'shape', 'denoise'],
    bytesPerPoint: 800,
    load: () => import('./multilevel/method.js'),
  },
  heightfield: {
    takes: ['support', 'fill', 'fillAt', 'interpolate', 'kernel', 'view', 'queue', 'store'],
    load: () => import('./heightfield/method.js'),
  },
  global: {
    takes: ['orient', 'sensor', 'order', 'offset', 'sweep'],
    bytesPerPoint: 4000,
    load: () => import('./global/method.js'),
  },
};

export function methodOf({ method = 'hrbf' }: CheckedOptions): MethodEntry {
  return METHODS[method];
}
