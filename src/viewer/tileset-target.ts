// Serves a tileset's root, and the files in its folder that it refers to. Other files there stay private.

import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, posix, resolve, sep } from 'node:path';
import { inputError } from '../core/errors.js';
import { decodeText } from '../core/text.js';
import type { Served, Target } from './target.js';

const LARGEST_JSON = 256 << 20;

interface Tile {
  content?: { uri?: string };
  contents?: { uri?: string }[];
  children?: Tile[];
}

function urisIn(root: Tile): string[] {
  const tiles = [root];
  for (const { children = [] } of tiles) for (const child of children) tiles.push(child);
  return tiles.flatMap(({ content, contents = [] }) => [content, ...contents].flatMap((each) => each?.uri ?? []));
}

export function tilesetTarget(path: string): Target {
  const folder = realpathSync.native(dirname(path));
  const rootName = basename(path);
  const named = new Set([rootName]);

  /** Notes the files that the JSON names. */
  function readTileset(name: string, file: string): Buffer {
    if (statSync(file).size > LARGEST_JSON)
      throw inputError(file, "over the viewer's limit of 256M for a tileset's JSON.");
    const bytes = readFileSync(file);
    try {
      const { root } = JSON.parse(decodeText(bytes));
      for (const uri of urisIn(root))
        named.add(posix.join(posix.dirname(name), decodeURIComponent(uri.replace(/[?#].*/s, ''))));
    } catch {
      throw inputError(file, 'not a 3D Tiles tileset.');
    }
    return bytes;
  }

  async function find(name: string): Promise<Served | undefined> {
    if (name === rootName) return readTileset(name, path);
    if (!named.has(name) || !statSync(join(folder, name), { throwIfNoEntry: false })?.isFile()) return undefined;
    const file = realpathSync.native(join(folder, name));
    if (!file.startsWith(folder.endsWith(sep) ? folder : folder + sep)) return undefined;
    return /\.json$/i.test(name) ? readTileset(name, file) : file;
  }
  readTileset(rootName, path);
  return {
    description: { kind: 'tileset', name: basename(resolve(path, '..')), url: `data/${encodeURIComponent(rootName)}` },
    find,
  };
}
