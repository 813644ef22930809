// Reads the command line. Values stay text here: the library checks them, for its own callers too.

import { readFileSync } from 'node:fs';
import yargs, { type Argv } from 'yargs';
import { HermeshError } from '../core/errors.js';
import { flagOf, OPTION_SPECS, type Options } from '../core/options.js';
import type { Command } from './command.js';

export interface Arguments {
  command: Command;
  inputs: string[];
  output: string;
  options: Options;
  json: boolean;
  quiet: boolean;
}

function specsOf({ groups }: Command): [string, (typeof OPTION_SPECS)[keyof typeof OPTION_SPECS]][] {
  return Object.entries(OPTION_SPECS).filter(([, spec]) => groups.includes(spec.group));
}

function declare(parser: Argv, command: Command): Argv {
  parser.usage(
    `$0 ${command.name} INPUT...${command.output ? ' -o FILE' : ''} [options]\n\n${command.describe}. An INPUT is a file, a folder, a glob, or - for stdin.`,
  );
  if (command.output)
    parser.option('output', { alias: 'o', type: 'string', nargs: 1, group: 'Output:', describe: command.output });
  for (const [name, { group, describe, isSwitch }] of specsOf(command)) {
    parser.option(flagOf(name), {
      group: `${group}:`,
      describe,
      ...(isSwitch ? { type: 'boolean' } : { type: 'string', nargs: 1 }),
    });
  }
  for (const [line, description] of command.examples) parser.example(`$0 ${command.name} ${line}`, description);
  return parser
    .option('json', { type: 'boolean', describe: 'Print the result as one JSON object on stdout' })
    .option('quiet', { type: 'boolean', alias: 'q', describe: 'Show no progress' })
    .strictCommands(false);
}

function usageError(message: string): HermeshError {
  return new HermeshError('usage', `${message.replace(/\.?$/, message.endsWith('?') ? '' : '.')} See hermesh --help.`);
}

/** Left apart, a value such as -1,2,3 would be taken for flags. */
function withNegativesJoined(words: string[]): string[] {
  const isJoined = (at: number): boolean => /^-[\d.]/.test(words[at] ?? '') && /^--[^=]+$/.test(words[at - 1] ?? '');
  return words.flatMap((word, at) => (isJoined(at) ? [] : isJoined(at + 1) ? `${word}=${words[at + 1]}` : word));
}

/** Returns the text to print instead, if help or the version was asked for. */
export function parseArguments(words: string[], commands: Command[]): Arguments | string {
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  const parser = yargs()
    .scriptName('hermesh')
    .usage('$0 COMMAND [options]\n\nTurns point clouds of any size into triangle meshes, in fixed memory.')
    .parserConfiguration({ 'parse-positional-numbers': false, 'dot-notation': false, 'camel-case-expansion': false })
    .locale('en')
    .version(version)
    .alias('help', 'h')
    .wrap(Math.min(110, process.stdout.columns || 110))
    .strictOptions()
    .strictCommands()
    .recommendCommands()
    .demandCommand(1, `Name a command: ${commands.map(({ name }) => name).join(', ')}`)
    .fail((message: string) => {
      throw usageError(message);
    });
  for (const command of commands) parser.command(command.name, command.describe, (own) => declare(own, command));

  let text = '';
  const parsed = parser.parseSync(withNegativesJoined(words), {}, (_error, _parsed, shown) => {
    text = shown;
  });
  if (text) return text;

  const [name, ...inputs] = parsed._.map(String);
  const command = commands.find((each) => each.name === name) as Command;
  const lastOf = (flag: string): unknown => [parsed[flag]].flat().at(-1);
  if (inputs.length === 0) throw usageError(`${name} needs an input: a file, a folder, a glob, or - for stdin`);
  if (command.output && !lastOf('output')) throw usageError(`${name} needs an output: -o FILE, or -o - for stdout`);
  const options = Object.fromEntries(specsOf(command).map(([option]) => [option, lastOf(flagOf(option))]));
  return {
    command,
    inputs,
    output: String(lastOf('output')),
    options,
    json: parsed.json === true,
    quiet: parsed.quiet === true,
  };
}
