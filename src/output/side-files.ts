// The files that an output writes besides the one that the user named: squares, and an OBJ's materials and images.

import { basename, extname } from 'node:path';
import { digestOf } from '../core/checksum.js';
import { explain } from '../core/errors.js';
import { SQUARE_SIGNATURE } from '../core/signature.js';
import { decodeText } from '../core/text.js';
import { rounded } from '../core/wording.js';
import { isOurs } from '../ingest/own-results.js';
import { storageAt } from '../io/locate.js';
import { folderOf, inside } from '../io/location.js';

/** Letters that every reader of OBJ takes in the name of a file. */
const PLAIN_OBJ = /^([\p{L}\p{N}._-]+)\.obj$/u;
const NUMBER = String.raw`-?\d[\d.e+-]*?`;
const CORNER = new RegExp(`^_(${NUMBER})_(${NUMBER})$`);
const MATERIAL_ENDING = /(\.mtl|-[1-9]\d*\.jpg)$/;
const DIGEST_LENGTH = 8;
const DIGEST = new RegExp(`\\+[0-9a-f]{${DIGEST_LENGTH}}$`);

function withPlainLetters(name: string): string {
  return name.replace(/[^\p{L}\p{N}.-]/gu, '_');
}

/** What the names of an OBJ's materials and images start with. No two meshes in a folder have the same. */
export function materialStem(path: string): string {
  const name = basename(path);
  const plain = PLAIN_OBJ.exec(name)?.[1];
  return plain ?? `${withPlainLetters(basename(name, extname(name)))}+${digestOf(name).slice(0, DIGEST_LENGTH)}`;
}

/** `site.ply` becomes `site_84800_447400.ply`, by the square's least corner. */
export function nameOfSquare(path: string, [left, front]: number[]): string {
  const ending = extname(path);
  const corner = [left, front].map((side) => rounded(side, 14)).join('_');
  return `${path.slice(0, path.length - ending.length)}_${corner}${ending}`;
}

/** The corner that a name gives between its `start` and its `ending`, if it is a square's. */
function cornerIn(name: string, start: string, ending: string): number[] | undefined {
  if (!name.startsWith(start) || !name.endsWith(ending)) return undefined;
  return CORNER.exec(name.slice(start.length, name.length - ending.length))
    ?.slice(1)
    .map(Number);
}

/** The material file that hermesh has written for this OBJ, and the images that it names. */
export async function materialsOf(path: string): Promise<string[]> {
  const [folder, stem] = [folderOf(path), materialStem(path)];
  const [storage, library] = [await storageAt(path), inside(folder, `${stem}.mtl`)];
  if (!(await storage.has(library)) || !(await isOurs(library))) return [];
  const named = decodeText((await storage.read(library)) as Uint8Array).match(/(?<=^map_Kd ).*/gm) ?? [];
  const images = named.filter((name) => name.replace(MATERIAL_ENDING, '') === stem);
  return [library, ...images.map((name) => inside(folder, name))];
}

export class SideFiles {
  readonly folder: string;
  readonly #path: string;
  readonly #side: number | undefined;
  readonly #hasMaterials: boolean;

  /** `side` is that of its squares, if it is split. */
  constructor(path: string, side: number | undefined, hasMaterials: boolean) {
    [this.folder, this.#path, this.#side, this.#hasMaterials] = [folderOf(path), path, side, hasMaterials];
  }

  get #stem(): string {
    return basename(this.#path, extname(this.#path));
  }

  /** The mesh at that corner, if the grid has a square there. */
  #squareAt(corner: number[] | undefined): string | undefined {
    const side = this.#side as number;
    const onGrid = corner?.map((value) => side * Math.round(value / side));
    return onGrid && nameOfSquare(this.#path, onGrid);
  }

  /** Whether the output might write a file of this name, wherever the points lie and however many there are. */
  mayWrite(name: string): boolean {
    const square = this.#side && this.#squareAt(cornerIn(name, this.#stem, extname(this.#path)));
    if (square && basename(square) === name) return true;
    if (!this.#hasMaterials || !MATERIAL_ENDING.test(name)) return false;
    const stem = name.replace(MATERIAL_ENDING, '');
    const mesh = this.#side
      ? this.#squareAt(cornerIn(stem.replace(DIGEST, ''), withPlainLetters(this.#stem), ''))
      : this.#path;
    return mesh !== undefined && materialStem(mesh) === stem;
  }

  async #names(): Promise<string[]> {
    return (await storageAt(this.#path)).namesIn(this.folder).catch((error: unknown) => {
      throw explain(error, 'output', `Cannot write ${this.#path}`);
    });
  }

  /** What earlier runs wrote under the output's name: squares of any side, and materials. */
  async earlier(): Promise<string[]> {
    if (!this.#side) return materialsOf(this.#path);
    const earlier: string[] = [];
    for (const name of await this.#names()) {
      const path = inside(this.folder, name);
      if (
        !cornerIn(name, this.#stem, extname(this.#path)) ||
        !(await isOurs(path, SQUARE_SIGNATURE).catch(() => false))
      )
        continue;
      earlier.push(path, ...(await materialsOf(path)));
    }
    return earlier;
  }

  /** The files that are there now, and have a name that the output might write. */
  async inTheWay(): Promise<string[]> {
    return (await this.#names()).filter((name) => this.mayWrite(name)).map((name) => inside(this.folder, name));
  }
}
