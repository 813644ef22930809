// The one schema behind flags, library options and pipeline files.

import * as z from 'zod/mini';
import { HermeshError, quote } from './errors.js';
import { BRICK } from './lattice.js';
import {
  atLeastZero,
  BOX,
  fromText,
  type Kind,
  LENGTH,
  listOf,
  oneOf,
  PATH,
  PLACE,
  POSITION,
  parseSize,
  SECONDS,
  SIZE,
  SWITCH,
  TEXT,
  wholeNumber,
} from './option-values.js';
import { type CheckedOptions, LAYER_NAMES, type Options, SIGNED_AXES } from './options.js';

export type OptionName = Exclude<keyof Options, 'signal' | 'onProgress' | 'onNotice'>;
export type OptionGroup =
  'Input' | 'Normals' | 'Surface' | 'Method' | 'Quality' | 'Output' | 'Project' | 'Viewer' | 'Resources' | 'Cluster';

export interface OptionSpec extends Kind {
  group: OptionGroup;
  describe: string;
  /** Whether a flag that is repeated adds to the earlier ones. */
  repeats?: boolean;
}

function option(group: OptionGroup, describe: string, kind: Kind): OptionSpec {
  return { group, describe, ...kind };
}

export const OPTION_SPECS: Record<OptionName, OptionSpec> = {
  classes: option(
    'Input',
    'Keep only these classes, such as 2,6',
    listOf(wholeNumber(0, 255), 'class numbers from 0 to 255, such as 2,6'),
  ),
  returns: option(
    'Input',
    'Keep only these returns: first, last, single or numbers',
    listOf(
      z.union([z.enum(['first', 'last', 'single']), wholeNumber(1, 15)]),
      'first, last, single or return numbers, such as 1,2',
    ),
  ),
  bbox: option('Input', 'Keep only this box: minx,miny,maxx,maxy, or with z', BOX),
  clip: option('Input', 'Keep only what lies in the polygons of this GeoJSON file', TEXT),
  range: option('Input', 'Keep only points this far from the sensor: min,max', {
    schema: z.array(z.number().check(z.gte(0))).check(
      z.length(2),
      z.refine(([least, most]) => least < most),
    ),
    expects: 'the least and the greatest distance, such as 2,60',
  }),
  poses: option('Input', "Poses of frames in the sensor's coordinates: KITTI, TUM, a table or .conf", TEXT),
  keepNoise: option('Input', 'Keep points that LAS marks as withheld or as noise', SWITCH),
  columns: option(
    'Input',
    'Columns of a text table, such as x,y,z,_,r,g,b',
    listOf(z.string(), 'names such as x,y,z,r,g,b'),
  ),
  signRequest: option('Input', '--no-sign-request reads inputs from a public bucket, without credentials', SWITCH),
  crs: option('Input', 'Coordinate system of the input: EPSG code, WKT or PROJ string', TEXT),
  color: option(
    'Input',
    'Colour by: auto (its own), intensity, class or none',
    oneOf('auto', 'intensity', 'class', 'none'),
  ),
  orient: option(
    'Normals',
    'auto, sensor, up, propagate, inward or given [default: auto]',
    oneOf('auto', 'sensor', 'up', 'propagate', 'inward', 'given'),
  ),
  up: option('Normals', 'The axis that points to the sky, such as y or -z [default: z]', oneOf(...SIGNED_AXES)),
  sensor: option('Normals', 'Where the scanner stood: x,y,z, a table of files, or a trajectory', {
    schema: z.union([POSITION, PATH]),
    expects: 'x,y,z or a file',
  }),
  method: option(
    'Surface',
    'hrbf, exact, multilevel, heightfield or global [default: hrbf]',
    oneOf('hrbf', 'exact', 'multilevel', 'heightfield', 'global'),
  ),
  voxel: option('Surface', 'Triangle size, in the units of the input [default: from the spacing]', LENGTH),
  levels: option('Surface', 'Levels that may double the voxel where points are sparse [default: 1 with --voxel]', {
    schema: wholeNumber(1, 13),
    expects: 'a whole number from 1 to 13',
  }),
  support: option('Surface', 'How far a point reaches [default: from voxel and spacing]', LENGTH),
  smooth: option(
    'Surface',
    'Radius over which noise is smoothed away; 0 is off [default: from the noise]',
    atLeastZero('a length'),
  ),
  fill: option('Surface', 'Close gaps up to this width', atLeastZero('a length')),
  carve: option('Surface', 'Remove what other scans saw through [default: on with --poses; --no-carve]', SWITCH),
  town: option('Surface', 'For airborne and drone scans: model buildings, ground, water and trees', SWITCH),
  centers: option('Surface', 'all, or cover for a subset that follows curvature [default: all]', oneOf('all', 'cover')),
  minArea: option(
    'Surface',
    'Drop detached pieces with less area; 0 keeps all [default: from the support]',
    atLeastZero('an area'),
  ),
  amplifier: option('Method', 'exact: factor on the tuned support [default: 1]', {
    schema: z.number().check(z.gte(0.25), z.lte(10)),
    expects: 'a factor from 0.25 to 10',
  }),
  eta: option(
    'Method',
    'exact: regularisation; 0 interpolates [default: to meet the error bound]',
    atLeastZero('a number'),
  ),
  interpolate: option(
    'Method',
    'multilevel, heightfield: pass through all points, none, or those marked [default: all]',
    oneOf('all', 'none', 'marked'),
  ),
  singleLevel: option('Method', 'multilevel: only the finest level, which leaves holes open', SWITCH),
  shape: option('Method', 'multilevel: shape parameter; less follows the points more closely', atLeastZero('a number')),
  denoise: option('Method', 'multilevel: drop outliers and damp the finer levels', SWITCH),
  kernel: option('Method', 'heightfield: imq or wendland [default: imq]', oneOf('imq', 'wendland')),
  view: option('Method', 'heightfield: the axis towards the viewer, such as -y or 0,1,1 [default: z]', {
    schema: z.union([
      z.enum(['x', 'y', 'z', '-x', '-y', '-z']),
      POSITION.check(z.refine((parts) => parts.some(Boolean))),
    ]),
    expects: 'x, y, z, -x, -y, -z or a direction such as 0,1,1',
  }),
  fillAt: {
    ...option('Method', 'heightfield: fill the hole round x,y or x,y,z; may be repeated', {
      schema: z.union([PLACE, z.array(PLACE).check(z.maxLength(1000))]),
      expects: 'x,y or x,y,z, for up to 1,000 holes',
    }),
    repeats: true,
  },
  order: option('Method', 'global: order of the multipole expansions [default: 6]', {
    schema: wholeNumber(3, 8),
    expects: 'a whole number from 3 to 8',
  }),
  offset: option(
    'Method',
    'global: distance of the constraints beside the surface [default: from the spacing]',
    LENGTH,
  ),
  sweep: option('Method', 'global: try every cell instead of following the surface', SWITCH),
  format: option(
    'Output',
    'ply, obj, glb, stl or 3dtiles [default: by extension; ply on stdout]',
    oneOf('ply', 'obj', 'glb', 'stl', '3dtiles'),
  ),
  layers: option(
    'Output',
    'Of a town, write only these, such as ground,building',
    listOf(z.enum(LAYER_NAMES), `some of ${LAYER_NAMES.join(', ')}`),
  ),
  flip: option('Output', 'Turn every face and normal round', SWITCH),
  ascii: option('Output', 'Write PLY as text', SWITCH),
  simplify: option('Output', 'Use as few triangles as keep the surface within this length', atLeastZero('a length')),
  texture: option('Output', "Bake the points' colours into images, for GLB, OBJ and 3D Tiles", SWITCH),
  ortho: {
    ...option('Output', 'Colour from an orthophoto: GeoTIFF, or JPEG or PNG with a world file; a glob, or repeated', {
      schema: z.union([TEXT.schema, z.array(TEXT.schema).check(z.minLength(1))]),
      expects: 'the paths of photos',
    }),
    repeats: true,
  },
  solid: option('Output', 'Close the mesh, for printing and simulation', SWITCH),
  scale: option('Output', 'Multiply every position, such as by 1000 for metres to millimetres', {
    schema: z.number().check(z.gte(1e-9), z.lte(1e9)),
    expects: 'a factor above 0, such as 0.5',
  }),
  toCrs: option('Output', 'Write the mesh in this coordinate system', TEXT),
  compress: option('Output', 'Compress GLB and 3D Tiles with meshopt', SWITCH),
  split: option('Output', 'Write a file for each square of a map grid with this side', LENGTH),
  square: option('Output', 'With --split: only the square that holds x,y, from the points round it', {
    schema: z.array(z.number()).check(z.length(2)),
    expects: 'x,y',
  }),
  origin: option('Output', 'Subtract this from every position, and record it: auto or x,y,z', {
    schema: z.union([z.enum(['auto']), POSITION]),
    expects: 'auto or x,y,z',
  }),
  geoid: option(
    'Output',
    'For 3D Tiles: heights are above sea level [default: as the CRS says, or else on for a map]',
    SWITCH,
  ),
  heightOffset: option('Output', 'For 3D Tiles: metres to add to heights, to put them above the ellipsoid', {
    schema: z.number().check(z.gte(-1e4), z.lte(1e4)),
    expects: 'metres, from -10000 to 10000',
  }),
  confidence: option('Quality', 'Give each vertex a value from 0 (made up) to 1', SWITCH),
  deviation: option('Quality', 'Give each vertex its distance from the points', SWITCH),
  report: option('Quality', 'Write how well the mesh fits the points to this JSON file', TEXT),
  project: option('Project', 'Keep the work in this folder, so that an interrupted run resumes', TEXT),
  interval: option('Project', 'Seconds between commits of a stream [default: 1]', SECONDS),
  settle: option('Project', 'Seconds of quiet after which a file counts as complete [default: 1]', SECONDS),
  verify: option('Project', 'Read all data and test its checksums', SWITCH),
  port: option('Viewer', 'The port on 127.0.0.1 [default: a free one]', {
    schema: wholeNumber(0, 65_535),
    expects: 'a whole number up to 65535',
  }),
  threads: option('Resources', 'Worker threads [default: one a core, as memory allows]', {
    schema: wholeNumber(1, 256),
    expects: 'a whole number from 1 to 256',
  }),
  memory: option('Resources', 'Memory budget, such as 512M or 4G [default: 1G]', SIZE),
  tile: option('Resources', 'Widest tile in voxels; never changes the mesh [default: to fit memory]', {
    schema: z.int().check(z.gte(BRICK)),
    expects: `a whole number of voxels, ${BRICK} or more`,
  }),
  tempDir: option('Resources', "Folder for scratch data [default: the system's, or /var/tmp if that is in RAM]", TEXT),
  queue: option('Cluster', 'The Valkey or Redis server, such as redis://host:6379', TEXT),
  store: option('Cluster', 'Where tasks keep their data: a folder that all workers share, or s3://bucket/prefix', TEXT),
};

export function optionsIn(...groups: OptionGroup[]): OptionName[] {
  return (Object.keys(OPTION_SPECS) as OptionName[]).filter((name) => groups.includes(OPTION_SPECS[name].group));
}

export function flagOf(option: string): string {
  return option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Takes a typed value or a flag's text. */
export function schemaOf(name: OptionName): z.ZodMiniType {
  const { schema } = OPTION_SPECS[name];
  return z.pipe(
    z.transform((value: unknown) => fromText(schema, value)),
    schema,
  );
}

export function checkOptions({ signal, onProgress, onNotice, ...given }: Options): CheckedOptions {
  const checked: Record<string, unknown> = { signal, onProgress, onNotice };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(OPTION_SPECS, name)) throw new HermeshError('usage', `There is no option ${quote(name)}.`);
    const { success, data } = z.safeParse(schemaOf(name as OptionName), value);
    if (!success) {
      const { expects } = OPTION_SPECS[name as OptionName];
      throw new HermeshError('usage', `--${flagOf(name)} must be ${expects}; found ${quote(String(value))}.`);
    }
    checked[name] = name === 'memory' ? parseSize(data as string) : data;
  }
  return checked;
}

/** The options that hold for every input of a project, besides its lengths and its outline. */
export const FIXED_OPTIONS = [
  'classes',
  'returns',
  'bbox',
  'keepNoise',
  'crs',
  'color',
  'orient',
  'up',
  'method',
  'fill',
  'town',
  'centers',
  'levels',
  'range',
  'carve',
  'kernel',
  'interpolate',
] as const;

/** What holds where a project's first add left an option out. */
export const OPTION_DEFAULTS: Options = {
  keepNoise: false,
  town: false,
  up: 'z',
  color: 'auto',
  method: 'hrbf',
  fill: 0,
  centers: 'all',
};
