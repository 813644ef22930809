// Refuses options and inputs that the chosen method cannot take.

import { HermeshError } from '../core/errors.js';
import { flagOf, type OptionName } from '../core/option-schema.js';
import type { CheckedOptions, MethodName } from '../core/options.js';
import { byteSize, grouped, rounded } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import { METHODS, methodOf } from './index.js';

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
  if (options.town && (options.fill || options.centers === 'cover'))
    throw new HermeshError(
      'usage',
      `--${options.fill ? 'fill' : 'centers'} cannot go with --town, which has neither gaps nor centres. Leave it out.`,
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
    `--method ${options.method} holds all points in memory, and --memory ${byteSize(budget.memory)} is enough for ${grouped(most)}; there are at least ${grouped(points)}. Raise --memory, or use hrbf or heightfield, which take any number.`,
  );
}
