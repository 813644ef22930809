import { constants } from 'node:os';
import { HermeshError } from '../core/errors.js';
import type { Input } from '../read/inputs.js';
import { parseArguments } from './arguments.js';
import { infoCommand } from './info.js';
import { normalsCommand } from './normals.js';
import { reconstructCommand } from './reconstruct.js';
import { Terminal } from './terminal.js';

const COMMANDS = [reconstructCommand, infoCommand, normalsCommand];
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

function inputOf(word: string): Input {
  if (word !== '-') return word;
  if (process.stdin.isTTY) throw new HermeshError('usage', '- reads points from stdin, but nothing is piped in.');
  return process.stdin;
}

async function runCommand(words: string[], terminal: Terminal, signal: AbortSignal): Promise<void> {
  const parsed = parseArguments(words, COMMANDS);
  if (typeof parsed === 'string') return terminal.print(parsed);
  terminal.quiet = parsed.quiet;
  await parsed.command.run({
    ...parsed,
    inputs: parsed.inputs.map(inputOf),
    terminal,
    options: {
      ...parsed.options,
      signal,
      onProgress: (progress) => terminal.progress(progress),
      onNotice: (message) => terminal.warn(`note: ${message}`),
    },
  });
}

/** Runs a command line and returns its exit code. */
export async function main(words: string[]): Promise<number> {
  const terminal = new Terminal();
  const stop = new AbortController();
  for (const name of STOP_SIGNALS) process.on(name, () => stop.abort(name));
  try {
    await runCommand(words, terminal, stop.signal);
    return 0;
  } catch (error) {
    if (stop.signal.aborted) {
      const name = stop.signal.reason as (typeof STOP_SIGNALS)[number];
      terminal.warn(`hermesh: stopped by ${name}.`);
      return 128 + constants.signals[name];
    }
    const isOurs = error instanceof HermeshError;
    terminal.warn(`hermesh: ${isOurs ? '' : 'internal error: '}${error instanceof Error ? error.message : error}`);
    return isOurs && error.kind === 'usage' ? 2 : 1;
  }
}
