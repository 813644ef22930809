// What the commands that write a file share.

import { HermeshError } from '../core/errors.js';
import { byteSize, rounded } from '../core/wording.js';
import type { Outcome } from '../run/outcome.js';
import type { Output } from '../write/sink.js';
import type { Invocation } from './command.js';

export function outputOf({ output, options, json }: Invocation): Output {
  if (output !== '-') return output;
  if (json) throw new HermeshError('usage', '--json and -o - both need stdout. Write to a file, or drop --json.');
  if (process.stdout.isTTY && !options.ascii && options.format?.toLowerCase() !== 'obj') {
    throw new HermeshError('usage', 'Binary PLY would garble the terminal. Redirect stdout, or name a file with -o.');
  }
  return process.stdout;
}

export async function report({ output, json, terminal }: Invocation, outcome: Outcome, what: string): Promise<void> {
  const { seconds, peakMemory, settings, crs } = outcome;
  const details = [
    `voxel ${settings.voxel}`,
    `support ${settings.support}`,
    ...(crs?.startsWith('EPSG') ? [crs] : []),
    `peak memory ${byteSize(peakMemory)}`,
  ];
  terminal.status(
    `Wrote ${output === '-' ? 'stdout' : output}: ${what} in ${rounded(seconds)} s (${details.join(', ')}).`,
  );
  if (json) await terminal.print(JSON.stringify(outcome));
}
