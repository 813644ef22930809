// Tells from a path what kind of target it is.

import { existsSync, lstatSync, readFileSync, readSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { digestOf } from '../core/checksum.js';
import { explain, HermeshError, inputError } from '../core/errors.js';
import type { Axis } from '../core/options.js';
import { byteSize } from '../core/wording.js';
import { parseCrs } from '../crs/crs.js';
import { withFile } from '../io/disk.js';
import { MANIFEST } from '../project/format/manifest.js';
import { projectTarget } from './project-target.js';
import type { MeshFormat, Units } from './protocol.js';
import type { Target } from './target.js';
import { tilesetTarget } from './tileset-target.js';
import { stampOf, unitsOf } from './units.js';

/** What a browser can hold of each. Text must fit in one string. */
const LARGEST: Record<MeshFormat, number> = { ply: 1 << 30, glb: 1 << 30, stl: 1 << 30, obj: 400 << 20 };

/** Room for any CRS. */
const HEAD_BYTES = 1 << 14;

function headOf(path: string): string {
  if (!existsSync(path)) return '';
  const head = Buffer.alloc(HEAD_BYTES);
  return withFile(path, 'r', (file) => head.toString('utf8', 0, readSync(file, head)));
}

/** As hermesh writes them: in comments, in STL's title, or in the first object of a GLB's JSON. */
function placingIn(head: string, format: MeshFormat): { up?: string; units: Units } {
  const text = head.replaceAll('\ncomment +', '');
  const comment = (key: string): string | undefined =>
    new RegExp(`^(?:comment|#|[a-z ]*made by hermesh,) ${key} (.*)`, 'm').exec(text)?.[1];
  const member = (key: string, value: string): unknown =>
    JSON.parse(new RegExp(`"extras":.*?"${key}":(${value})`).exec(text)?.[1] ?? 'null');
  const isGlb = format === 'glb';
  const crs = isGlb ? member('crs', String.raw`"(?:[^"\\]|\\.)*"`) : comment('(?:origin_)?crs');
  const origin = isGlb
    ? member('origin', String.raw`\[[-+.,\de]*\]`)
    : comment('origin')?.split(' ', 3).map(Number.parseFloat);
  return {
    up: comment('up'),
    units: unitsOf(crs ? parseCrs(crs as string) : undefined, isGlb, (origin as number[]) ?? undefined),
  };
}

/** An OBJ's materials and their images, if they lie in its folder. */
function besideObj(path: string, name: string): string | undefined {
  const inFolder = (file = ''): string | undefined => {
    const found = join(dirname(path), file.trim());
    return file.trim() === basename(found) && lstatSync(found, { throwIfNoEntry: false })?.isFile() ? found : undefined;
  };
  const library = inFolder(/^mtllib (.*\.mtl)/im.exec(headOf(path))?.[1]);
  if (!library || name === 'mesh.mtl') return library;
  const images = [...readFileSync(library, 'utf8').matchAll(/^map_Kd (.*\.(?:jpe?g|png))/gim)].map(
    ([, image]) => image,
  );
  const wanted = images.find((image) => name === `mesh.images/${image}`);
  return wanted && inFolder(wanted);
}

function meshTarget(path: string, size: number, up?: Axis): Target {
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
    describe() {
      const placing = placingIn(headOf(path), format);
      const [id, version] = [digestOf(resolve(path)), stampOf(path)];
      return {
        kind: 'mesh',
        name: basename(path),
        id,
        version,
        format,
        url: 'data/mesh',
        ...placing,
        up: up ?? placing.up,
      };
    },
    find: async (name) => (name === 'mesh' ? path : format === 'obj' ? besideObj(path, name) : undefined),
  };
}

export function targetAt(path: string, up?: Axis): Target {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory()) return /\.json$/i.test(path) ? tilesetTarget(path) : meshTarget(path, stats.size, up);
    const has = (name: string): boolean => Boolean(statSync(join(path, name), { throwIfNoEntry: false }));
    if (has(MANIFEST) || has('claims')) return projectTarget(path, up);
    if (has('tileset.json')) return tilesetTarget(join(path, 'tileset.json'));
    throw new HermeshError('input', `${path} holds neither a project nor a tileset.json.`);
  } catch (error) {
    throw explain(error, 'input', path);
  }
}
