// What `-` stands for, and when it cannot be used.

import { HermeshError } from '../core/errors.js';
import { BUILDING_FORMATS } from '../core/option-implied.js';
import type { Options } from '../core/options.js';
import type { Output } from '../io/sink.js';
import type { Invocation } from './command.js';

export function inputOf(word: string): string | NodeJS.ReadStream {
  if (word !== '-') return word;
  if (process.stdin.isTTY) throw new HermeshError('usage', '- reads points from stdin, but nothing is piped in.');
  return process.stdin;
}

export function outputOf(word: string, { ascii, format }: Options, json: boolean): Output {
  if (word !== '-') return word;
  if (json) throw new HermeshError('usage', '--json and -o - both need stdout. Write to a file, or drop --json.');
  if (process.stdout.isTTY && !ascii && !['obj', 'dxf', ...BUILDING_FORMATS].includes(format ?? 'ply')) {
    throw new HermeshError(
      'usage',
      'A binary mesh would garble the terminal. Redirect stdout, or name a file with -o.',
    );
  }
  return process.stdout;
}

/** For a command with one output. */
export function onlyOutput({ outputs, options, json }: Invocation): Output {
  return outputOf(outputs[0], options, json);
}
