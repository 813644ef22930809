import { extname } from 'node:path';
import { HermeshError, quote } from '../../core/errors.js';
import { flagOf } from '../../core/option-schema.js';
import type { Options } from '../../core/options.js';
import type { Output } from '../../io/sink.js';
import type { OutputOptions } from '../output-options.js';
import { glbWriter } from './gltf/glb.js';
import { type PatchWriter, type WriteContext, welded } from './mesh-writer.js';
import { objWriter } from './obj.js';
import { plyWriter } from './ply.js';
import { stlWriter } from './stl.js';

type Extra = Exclude<keyof OutputOptions, 'format' | 'clip'>;

const IN_ONE_FILE: Extra[] = ['origin', 'split', 'solid', 'scale', 'toCrs'];

export interface Format {
  label: string;
  extension: string;
  /** The options that it has a place for. */
  takes: Extra[];
  /** Whether it undoes a map's stretch, having no place for the map's system. */
  hasTrueShapes?: boolean;
  /** 3D Tiles are many files, and have none. */
  writer?(context: WriteContext): PatchWriter;
}

export const FORMATS: Record<NonNullable<Options['format']>, Format> = {
  ply: {
    label: 'PLY',
    extension: 'ply',
    takes: [...IN_ONE_FILE, 'ascii', 'confidence', 'deviation', 'ortho'],
    writer: plyWriter,
  },
  obj: {
    label: 'OBJ',
    extension: 'obj',
    takes: [...IN_ONE_FILE, 'ascii', 'texture', 'ortho'],
    writer: (context) => welded(objWriter(context)),
  },
  glb: {
    label: 'GLB',
    extension: 'glb',
    takes: [...IN_ONE_FILE, 'confidence', 'deviation', 'compress', 'texture', 'ortho'],
    hasTrueShapes: true,
    writer: glbWriter,
  },
  stl: { label: 'Binary STL', extension: 'stl', takes: IN_ONE_FILE, hasTrueShapes: true, writer: stlWriter },
  '3dtiles': {
    label: '3D Tiles',
    extension: 'json',
    takes: ['confidence', 'deviation', 'compress', 'texture', 'ortho', 'heightOffset', 'geoid'],
  },
};

function namedFormat(output: Output, asked: Options['format']): Format {
  const extension = typeof output === 'string' ? extname(output).slice(1).toLowerCase() : '';
  const named = Object.values(FORMATS).find((format) => format.extension === extension);
  if (asked && named && FORMATS[asked] !== named)
    throw new HermeshError('usage', `--format ${asked} contradicts the name ${output}. Change one of them.`);
  if (asked || extension === '') return FORMATS[asked ?? 'ply'];
  if (named) return named;
  throw new HermeshError(
    'usage',
    `Cannot write ${quote(`.${extension}`)} files. End the name in .ply, .obj, .glb, .stl or tileset.json, or give --format.`,
  );
}

/** Refuses an option that the format has no place for. */
export function formatFor(output: Output, options: Pick<Options, 'format' | Extra>): Format {
  const format = namedFormat(output, options.format);
  const all = Object.values(FORMATS);
  const misfit = all.flatMap(({ takes }) => takes).find((name) => options[name] && !format.takes.includes(name));
  if (!misfit) return format;
  const others = all.filter(({ takes }) => takes.includes(misfit)).map(({ label }) => label);
  throw new HermeshError(
    'usage',
    `${format.label} has no place for --${flagOf(misfit)}. Write ${others.join(' or ')}.`,
  );
}
