// The options that the command line and the library share, and the one place where they are checked.

import type { Vector } from './bounds.js';
import { HermeshError, quote } from './errors.js';
import { BRICK } from './lattice.js';
import {
  CLASS,
  isBox,
  LENGTH,
  listOf,
  NUMBER,
  numberWhere,
  oneOf,
  type Parser,
  POSITION,
  parseSize,
  RETURN,
  SWITCH,
  TEXT,
} from './option-values.js';
import type { Settings } from './settings.js';

export interface Progress {
  stage: 'read' | 'sort' | 'orient' | 'assign' | 'walls' | 'cover' | 'fill' | 'mesh' | 'report' | 'write';
  /** Points so far in this stage, or bytes in `write`. */
  count: number;
  /** The share of the stage that is done. A pipe's length is unknown. */
  fraction?: number;
}

export type ReturnChoice = number | 'first' | 'last' | 'single';

export interface Options extends Partial<Omit<Settings, 'orient'>> {
  /** Keep only these classes. */
  classes?: number[];
  /** Keep only these returns of each pulse. */
  returns?: ReturnChoice[];
  /** Keep only this box: the least corner, then the greatest, with or without heights. */
  bbox?: number[];
  /** Keep only what lies in the polygons of this GeoJSON file. */
  clip?: string;
  /** Keep points that LAS marks as withheld or as noise. */
  keepNoise?: boolean;
  /** The columns of a text table, such as `['x', 'y', 'z', '_', 'r', 'g', 'b']`. */
  columns?: string[];
  /** The input's coordinate system: an EPSG code, WKT or a PROJ string. */
  crs?: string;
  /** Default: `auto`. Any but that and `given` also turns given normals. */
  orient?: Settings['orient'] | 'auto';
  /** Where the scanner stood, or the path of a table with a position for each file, or of a trajectory. */
  sensor?: Vector | string;
  /** Default: `auto`, the scan's own colours if it has any. */
  color?: 'auto' | 'none' | 'intensity' | 'class';
  /** Close gaps up to this width. */
  fill?: number;
  /** For airborne scans: stand buildings on the ground. */
  walls?: boolean;
  /** `cover` meshes a subset of the points that is dense only where the surface curves. Default: `all`. */
  centers?: 'all' | 'cover';
  /** Give each vertex of a PLY a value from 0, on made-up surface, to 1. */
  confidence?: boolean;
  /** The path of a JSON file to write, on how well the mesh fits the points. */
  report?: string;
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

export interface OptionSpec extends Parser {
  group: 'Input' | 'Normals' | 'Surface' | 'Quality' | 'Output' | 'Resources';
  describe: string;
}

type Callbacks = 'signal' | 'onProgress' | 'onNotice';

export const OPTION_SPECS: Record<Exclude<keyof Options, Callbacks>, OptionSpec> = {
  classes: {
    group: 'Input',
    describe: 'Keep only these classes, such as 2,6',
    ...listOf('class numbers from 0 to 255, such as 2,6', CLASS),
  },
  returns: {
    group: 'Input',
    describe: 'Keep only these returns: first, last, single or numbers',
    ...listOf('first, last, single or return numbers, such as 1,2', RETURN),
  },
  bbox: {
    group: 'Input',
    describe: 'Keep only this box: minx,miny,maxx,maxy, or with z',
    ...listOf('minx,miny,maxx,maxy or minx,miny,minz,maxx,maxy,maxz', NUMBER, isBox),
  },
  clip: { group: 'Input', describe: 'Keep only what lies in the polygons of this GeoJSON file', ...TEXT },
  keepNoise: { group: 'Input', describe: 'Keep points that LAS marks as withheld or as noise', ...SWITCH },
  columns: {
    group: 'Input',
    describe: 'Columns of a text table, such as x,y,z,_,r,g,b',
    ...listOf('names such as x,y,z,r,g,b', { parse: String }),
  },
  crs: { group: 'Input', describe: 'Coordinate system of the input: EPSG code, WKT or PROJ string', ...TEXT },
  color: {
    group: 'Input',
    describe: 'Colour by: auto (its own), intensity, class or none',
    ...oneOf('auto', 'intensity', 'class', 'none'),
  },
  orient: {
    group: 'Normals',
    describe: 'auto, sensor, up, propagate or given [default: auto]',
    ...oneOf('auto', 'sensor', 'up', 'propagate', 'given'),
  },
  sensor: {
    group: 'Normals',
    describe: 'Where the scanner stood: x,y,z, a table of files, or a trajectory',
    expects: 'x,y,z or a file',
    parse: (value) => (typeof value === 'string' && !/^[-+.,\de ]*$/.test(value) ? value : POSITION.parse(value)),
  },
  voxel: {
    group: 'Surface',
    describe: 'Triangle size, in the units of the input [default: from the spacing]',
    ...LENGTH,
  },
  support: { group: 'Surface', describe: 'How far a point reaches [default: from voxel and spacing]', ...LENGTH },
  smooth: {
    group: 'Surface',
    describe: 'Radius over which normals are refitted; 0 is off [default: from the noise]',
    ...numberWhere('a length of 0 or more', (value) => value >= 0),
  },
  fill: {
    group: 'Surface',
    describe: 'Close gaps up to this width',
    ...numberWhere('a length of 0 or more', (value) => value >= 0),
  },
  walls: { group: 'Surface', describe: 'For airborne scans: stand buildings on the ground', ...SWITCH },
  centers: {
    group: 'Surface',
    describe: 'all, or cover for a subset that follows curvature [default: all]',
    ...oneOf('all', 'cover'),
  },
  minArea: {
    group: 'Surface',
    describe: 'Drop detached pieces with less area; 0 keeps all [default: from the support]',
    ...numberWhere('an area of 0 or more', (value) => value >= 0),
  },
  format: { group: 'Output', describe: 'ply or obj [default: by extension; ply on stdout]', ...oneOf('ply', 'obj') },
  ascii: { group: 'Output', describe: 'Write PLY as text', ...SWITCH },
  confidence: { group: 'Quality', describe: 'Give each vertex a value from 0 (made up) to 1', ...SWITCH },
  report: { group: 'Quality', describe: 'Write how well the mesh fits the points to this JSON file', ...TEXT },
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
  tempDir: { group: 'Resources', describe: "Folder for scratch data [default: the system's]", ...TEXT },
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
