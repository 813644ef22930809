// What a row in the table of options may say.

import type { Kind } from './option-values.js';
import type { FormatName, MethodName, OptionName } from './options.js';

/** What no option says about a call, in the words that its messages use. */
export type Circumstance = '-o -' | 'watch -' | 'watch FOLDER' | 'hermesh normals' | 'hermesh volume' | 'mesh arrays';

/** An option's name alone holds for any value but the default. After a space comes the one value that is meant. */
export type Condition = OptionName | `${OptionName} ${string}` | Circumstance;

export interface Rule {
  /**
   * - `needs`: an error unless the other holds.
   * - `conflict`: an error if it does.
   * - `overruled`: the other leaves the option without effect. That is an error on the command line. The library and
   *   pipelines give a note, since there one set of options serves many calls and outputs.
   * - `idle`: only a note, since the manual recommends the option, or it still counts on some scans.
   */
  verdict: 'needs' | 'conflict' | 'overruled' | 'idle';
  other: Condition;
  why: string;
  when?: Condition;
  unless?: Condition[];
}

export interface OptionRow extends Kind {
  /** One line of plain text, for help, the manual and the schema of pipelines. */
  describe: string;
  /** What the manual adds, in Markdown. */
  more?: string;
  /** The value that is the same as leaving it out. */
  default?: string | number | boolean;
  /** In words, what happens without it, where no one value says so. */
  otherwise?: string;
  /** Those that take it, if not all do. */
  methods?: MethodName[];
  formats?: FormatName[];
  rules?: Rule[];
  /** Whether a flag that is repeated adds to the earlier ones. */
  repeats?: boolean;
  /** Whether a project's first add fixes it. */
  isFixed?: true;
  /** Whether the first points decide it, if that add leaves it out. */
  mayFollowPoints?: true;
}

export function option(kind: Kind, describe: string, rest?: Partial<OptionRow>): OptionRow {
  return { ...kind, describe, default: kind.placeholder ? undefined : false, ...rest };
}

export function fixed(...row: Parameters<typeof option>): OptionRow & { isFixed: true } {
  return { ...option(...row), isFixed: true };
}

function ruleOf(verdict: Rule['verdict']) {
  return (other: Condition, why: string, limits?: Partial<Rule>): Rule => ({ verdict, other, why, ...limits });
}

export const needs = ruleOf('needs');
export const notWith = ruleOf('conflict');
export const overruledBy = ruleOf('overruled');
export const idleWith = ruleOf('idle');
