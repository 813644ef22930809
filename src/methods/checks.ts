// Refuses options and inputs that the chosen method cannot take.

import { HermeshError } from '../core/errors.js';
import { flagOf, type OptionName } from '../core/option-schema.js';
import type { CheckedOptions, MethodName } from '../core/options.js';

const TAKES: Record<MethodName, OptionName[]> = {
  hrbf: [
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
  exact: ['orient', 'sensor', 'support', 'amplifier', 'eta'],
  multilevel: ['orient', 'sensor', 'support', 'interpolate', 'singleLevel', 'shape', 'denoise'],
  heightfield: ['support', 'fill', 'fillAt', 'interpolate', 'kernel', 'view', 'project', 'queue', 'store'],
  global: ['orient', 'sensor', 'order', 'offset', 'sweep'],
};

export function checkMethodOptions(options: CheckedOptions): void {
  const { method = 'hrbf', interpolate, support, amplifier } = options;
  for (const [name, value] of Object.entries(options) as [OptionName, unknown][]) {
    const takers = Object.keys(TAKES).filter((each) => TAKES[each as MethodName].includes(name));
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
