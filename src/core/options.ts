// The options that the command line and the library share, and the one place where they are checked.

import { HermeshError, quote } from './errors.js';
import { BRICK } from './lattice.js';
import type { Settings } from './settings.js';

export interface Progress {
  stage: 'read' | 'sort' | 'mesh' | 'write';
  /** Points so far in this stage, or bytes in `write`. */
  count: number;
  /** The share of the stage that is done. A pipe's length is unknown. */
  fraction?: number;
}

export interface Options extends Partial<Settings> {
  /** Worker threads. Default: one for each core, as far as `memory` allows. */
  threads?: number;
  /** The most that the process may hold: bytes, or text such as `512M`. Default: `1G`. */
  memory?: number | string;
  /** The widest tile, in voxels. It changes the cost, never the mesh. */
  tile?: number;
  /** Where points go when they outgrow memory. Default: the system's temporary folder. */
  tempDir?: string;
  /** Default: by the output's extension, or `ply` for a stream. */
  format?: 'ply' | 'obj';
  /** Write PLY as text. */
  ascii?: boolean;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Hears of what the user should know, such as skipped points. */
  onNotice?: (message: string) => void;
}

export type CheckedOptions = Omit<Options, 'memory'> & { memory?: number };

export interface OptionSpec {
  group: 'Input' | 'Surface' | 'Output' | 'Resources';
  describe: string;
  /** Completes "must be …". */
  expects: string;
  isSwitch?: boolean;
  /** Takes a typed value or a flag's text. Returns undefined for a wrong one. */
  parse(value: unknown): unknown;
}

type Parser = Pick<OptionSpec, 'expects' | 'parse' | 'isSwitch'>;

function numberWhere(expects: string, accept: (value: number) => boolean): Parser {
  return {
    expects,
    parse(value: unknown): number | undefined {
      const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
      return typeof number === 'number' && Number.isFinite(number) && accept(number) ? number : undefined;
    },
  };
}

function oneOf(...choices: string[]): Parser {
  return {
    expects: `one of ${choices.join(', ')}`,
    parse: (value: unknown) => choices.find((choice) => choice === String(value).toLowerCase()),
  };
}

function parseSize(value: unknown): number | undefined {
  const match = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(String(value).trim());
  return match ? Math.round(Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2].toLowerCase() || ' ')) : undefined;
}

const LENGTH = numberWhere('a length above 0, such as 0.05', (value) => value > 0);
const PATH: Parser = { expects: 'a path', parse: (value) => (typeof value === 'string' && value ? value : undefined) };
const SWITCH: Parser = {
  expects: 'true or false',
  isSwitch: true,
  parse: (value) => (typeof value === 'boolean' ? value : undefined),
};

type Callbacks = 'signal' | 'onProgress' | 'onNotice';

export const OPTION_SPECS: Record<Exclude<keyof Options, Callbacks>, OptionSpec> = {
  voxel: {
    group: 'Surface',
    describe: 'Triangle size, in the units of the input [default: from the spacing]',
    ...LENGTH,
  },
  support: { group: 'Surface', describe: 'How far a point reaches [default: from voxel and spacing]', ...LENGTH },
  minArea: {
    group: 'Surface',
    describe: 'Drop detached pieces with less area; 0 keeps all [default: from the support]',
    ...numberWhere('an area of 0 or more', (value) => value >= 0),
  },
  format: { group: 'Output', describe: 'ply or obj [default: by extension; ply on stdout]', ...oneOf('ply', 'obj') },
  ascii: { group: 'Output', describe: 'Write PLY as text', ...SWITCH },
  threads: {
    group: 'Resources',
    describe: 'Worker threads [default: one a core, as memory allows]',
    ...numberWhere('a whole number from 1 to 256', (value) => Number.isInteger(value) && value >= 1 && value <= 256),
  },
  memory: {
    group: 'Resources',
    describe: 'Memory budget, such as 512M or 4G [default: 1G]',
    expects: 'a size such as 512M or 4G',
    parse: parseSize,
  },
  tile: {
    group: 'Resources',
    describe: 'Widest tile in voxels; never changes the mesh [default: to fit memory]',
    ...numberWhere(`a whole number of voxels, ${BRICK} or more`, (value) => Number.isInteger(value) && value >= BRICK),
  },
  tempDir: { group: 'Resources', describe: "Folder for scratch data [default: the system's]", ...PATH },
};

export function flagOf(option: string): string {
  return option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

export function checkOptions({ signal, onProgress, onNotice, ...given }: Options): CheckedOptions {
  const checked: Record<string, unknown> = { signal, onProgress, onNotice };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(OPTION_SPECS, name)) throw new HermeshError('usage', `There is no option ${quote(name)}.`);
    const spec = OPTION_SPECS[name as keyof typeof OPTION_SPECS];
    checked[name] = spec.parse(value);
    if (checked[name] === undefined) {
      throw new HermeshError('usage', `--${flagOf(name)} must be ${spec.expects}; found ${quote(String(value))}.`);
    }
  }
  return checked;
}
