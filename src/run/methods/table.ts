// The methods: which options each takes, how many points it can hold, and where it is.

import { HermeshError } from '../../core/errors.js';
import { flagOf, type OptionName } from '../../core/option-schema.js';
import type { CheckedOptions, MethodName } from '../../core/options.js';
import { byteSize, grouped, rounded } from '../../core/wording.js';
import { DEFAULT_MEMORY } from '../budget.js';
import type { Outputs, Summary } from '../deliver.js';
import type { Job } from '../job.js';
import type { Scan } from '../load.js';

interface Method {
  /** Of the options that not every method takes. */
  takes: OptionName[];
  /** For one that holds all points in memory. */
  bytesPerPoint?: number;
  load(): Promise<{ meshScan(job: Job, scan: Scan, outputs: Outputs): Promise<Summary> }>;
}

const METHODS: Record<MethodName, Method> = {
  hrbf: {
    takes: ['orient', 'sensor', 'support', 'smooth', 'fill', 'walls', 'centers', 'project'],
    load: () => import('./hrbf.js'),
  },
  exact: {
    takes: ['orient', 'sensor', 'support', 'amplifier', 'eta'],
    bytesPerPoint: 800,
    load: () => import('./exact.js'),
  },
  multilevel: {
    takes: ['orient', 'sensor', 'support', 'interpolate', 'singleLevel', 'shape', 'denoise'],
    bytesPerPoint: 800,
    load: () => import('./multilevel.js'),
  },
  heightfield: {
    takes: ['support', 'fill', 'fillAt', 'interpolate', 'kernel', 'view'],
    load: () => import('./heightfield.js'),
  },
  global: {
    takes: ['orient', 'sensor', 'order', 'offset', 'sweep'],
    bytesPerPoint: 4000,
    load: () => import('./global.js'),
  },
};

export function methodOf({ method = 'hrbf' }: CheckedOptions): Method {
  return METHODS[method];
}

export function checkMethodOptions(options: CheckedOptions): void {
  const { method = 'hrbf', interpolate, support, amplifier } = options;
  for (const [name, value] of Object.entries(options) as [OptionName, unknown][]) {
    const takers = Object.keys(METHODS).filter((each) => METHODS[each as MethodName].takes.includes(name));
    if (value !== false && takers.length > 0 && !takers.includes(method))
      throw new HermeshError('usage', `--${flagOf(name)} is for --method ${takers.join(' or ')}, not ${method}.`);
  }
  if (method === 'heightfield' && interpolate === 'marked')
    throw new HermeshError(
      'usage',
      '--interpolate marked is for --method multilevel. A height field takes all or none.',
    );
  if (options.queue && methodOf(options).bytesPerPoint)
    throw new HermeshError(
      'usage',
      `--method ${method} holds all points on one machine. --queue is for hrbf and heightfield.`,
    );
  if (support && amplifier)
    throw new HermeshError('usage', '--amplifier scales the tuned support, so it cannot go with --support.');
}

/** Called while points are read, so that far too large an input is not read to its end. */
export function checkPointLimit({ options, budget }: Job, points: number): void {
  const most = rounded(budget.heldBytes / (methodOf(options).bytesPerPoint ?? 0), 2);
  if (points <= most) return;
  throw new HermeshError(
    'resources',
    `--method ${options.method} holds all points in memory, and --memory ${byteSize(options.memory ?? DEFAULT_MEMORY)} is enough for ${grouped(most)}; there are at least ${grouped(points)}. Raise --memory, or use hrbf or heightfield, which take any number.`,
  );
}
