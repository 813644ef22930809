// Tells from a path what kind of target it is.

import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { explain, HermeshError, inputError } from '../core/errors.js';
import type { Axis } from '../core/options.js';
import { byteSize } from '../core/wording.js';
import { uprightFrame } from '../math/local-frame.js';
import { MANIFEST } from '../project/format/manifest.js';
import { projectTarget } from './project-target.js';
import type { MeshFormat } from './protocol.js';
import type { Target } from './target.js';
import { tilesetTarget } from './tileset-target.js';

/** What a browser can hold of each. Text must fit in one string. */
const LARGEST: Record<MeshFormat, number> = { ply: 1 << 30, glb: 1 << 30, stl: 1 << 30, obj: 400 << 20 };

/** As hermesh writes it in the header of PLY and OBJ. */
function upNamedIn(path: string): Axis | undefined {
  const [file, head] = [openSync(path, 'r'), Buffer.alloc(512)];
  try {
    return /^(?:comment|#) up ([-+]?[xyz])$/m.exec(head.toString('latin1', 0, readSync(file, head)))?.[1] as Axis;
  } finally {
    closeSync(file);
  }
}

function meshTarget(path: string, size: number, up = upNamedIn(path)): Target {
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
    description: { kind: 'mesh', name: basename(path), format, url: 'data/mesh', turn: uprightFrame(up)?.axes.flat() },
    find: async (name) => (name === 'mesh' ? path : undefined),
  };
}

export function targetAt(path: string, up?: Axis): Target {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory()) return /\.json$/i.test(path) ? tilesetTarget(path) : meshTarget(path, stats.size, up);
    const has = (name: string): boolean => Boolean(statSync(join(path, name), { throwIfNoEntry: false }));
    if (has(MANIFEST) || has('claims')) return projectTarget(path);
    if (has('tileset.json')) return tilesetTarget(join(path, 'tileset.json'));
    throw new HermeshError('input', `${path} holds neither a project nor a tileset.json.`);
  } catch (error) {
    throw explain(error, 'input', path);
  }
}
