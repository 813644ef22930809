// Tells from a path what kind of target it is.

import { statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { explain, HermeshError, inputError } from '../core/errors.js';
import { byteSize } from '../core/wording.js';
import { MANIFEST } from '../project/format/manifest.js';
import { projectTarget } from './project-target.js';
import type { MeshFormat } from './protocol.js';
import type { Target } from './target.js';
import { tilesetTarget } from './tileset-target.js';

/** What a browser can hold of each. Text must fit in one string. */
const LARGEST: Record<MeshFormat, number> = { ply: 1 << 30, glb: 1 << 30, stl: 1 << 30, obj: 400 << 20 };

function meshTarget(path: string, size: number): Target {
  const format = extname(path).slice(1).toLowerCase() as MeshFormat;
  if (!Object.hasOwn(LARGEST, format))
    throw inputError(
      path,
      'the viewer shows a .ply, .obj, .glb or .stl mesh, a tileset.json, or a project. For points, run hermesh reconstruct first.',
    );
  if (size > LARGEST[format])
    throw inputError(
      path,
      `over the viewer's limit of ${byteSize(LARGEST[format])}. Write 3D Tiles (-o DIR/tileset.json), or use --simplify.`,
    );
  return {
    description: { kind: 'mesh', name: basename(path), format, url: 'data/mesh' },
    find: async (name) => (name === 'mesh' ? path : undefined),
  };
}

export function targetAt(path: string): Target {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory()) return /\.json$/i.test(path) ? tilesetTarget(path) : meshTarget(path, stats.size);
    const has = (name: string): boolean => Boolean(statSync(join(path, name), { throwIfNoEntry: false }));
    if (has(MANIFEST) || has('claims')) return projectTarget(path);
    if (has('tileset.json')) return tilesetTarget(join(path, 'tileset.json'));
    throw new HermeshError('input', `${path} holds neither a project nor a tileset.json.`);
  } catch (error) {
    throw explain(error, 'input', path);
  }
}
