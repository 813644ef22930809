import type { Circumstance } from '../core/option-row.js';
import type { CheckedOptions, OptionName } from '../core/options.js';
import type { Terminal } from './terminal.js';

export interface Invocation {
  /** The words that are not flags. */
  operands: string[];
  /** Each `-o`. */
  outputs: string[];
  options: CheckedOptions;
  /** The command's own switches. */
  switches: Record<string, boolean | undefined>;
  json: boolean;
  terminal: Terminal;
}

export interface Command {
  name: string;
  describe: string;
  /** As help shows them: `NAME`, `NAME...` for one or more, and in brackets if optional. */
  operands: string[];
  /** What `-o` names, for a command that writes something. */
  output?: { describe: string; isOptional?: boolean; repeats?: boolean };
  options: OptionName[];
  /** Where an option means something else here than its usual description says. */
  meanings?: Partial<Record<OptionName, string>>;
  switches?: Record<string, string>;
  /** What its operands say that bears on the options. */
  circumstance?(operands: string[]): Circumstance;
  examples: [command: string, description: string][];
  run(invocation: Invocation): Promise<void>;
}
