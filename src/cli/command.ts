import type { OptionSpec, Options } from '../core/options.js';
import type { Input } from '../read/inputs.js';
import type { Terminal } from './terminal.js';

export interface Invocation {
  inputs: Input[];
  output: string;
  options: Options;
  json: boolean;
  terminal: Terminal;
}

export interface Command {
  name: string;
  describe: string;
  /** What `-o` names, for a command that writes something. */
  output?: string;
  /** The groups of options that it takes. */
  groups: OptionSpec['group'][];
  examples: [command: string, description: string][];
  run(invocation: Invocation): Promise<void>;
}
