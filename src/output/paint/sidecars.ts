// The files that GIS programs keep beside a photo, to say where it lies and which of it is empty.

import { existsSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { inputError, quote } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';

/** From a pixel's column and row, counted from the image's corner, to the map: x = a·column + b·row + c, and y by d, e, f. */
export type Affine = [a: number, b: number, c: number, d: number, e: number, f: number];

/** What GDAL saves in `NAME.aux.xml`, where a format has no place for it. It overrules the photo's own tags. */
export interface Auxiliary {
  toMap?: Affine;
  crs?: string;
  noData?: number;
  /** By band, from 0: `red`, `alpha` and so on. */
  roles: (string | undefined)[];
}

function worldEndings(photo: string): string[] {
  const ending = extname(photo).slice(1).toLowerCase();
  return [`${ending[0]}${ending.at(-1)}w`, `${ending}w`, 'wld'];
}

/** The paths of those that are there. */
export function sidecarsOf(photo: string): Record<'world' | 'prj' | 'auxiliary' | 'mask', string | undefined> {
  const stem = photo.slice(0, photo.length - extname(photo).length);
  const find = (start: string, endings: string[]): string | undefined =>
    endings.flatMap((ending) => [`${start}.${ending}`, `${start}.${ending.toUpperCase()}`]).find(existsSync);
  return {
    world: find(stem, worldEndings(photo)),
    prj: find(stem, ['prj']),
    auxiliary: find(photo, ['aux.xml']),
    mask: find(photo, ['msk']),
  };
}

export function readText(path: string): string {
  return decodeText(readFileSync(path));
}

export function checkedAffine(path: string, toMap: Affine): Affine {
  const [a, b, , d, e] = toMap;
  if (toMap.every(Number.isFinite) && a * e !== b * d) return toMap;
  throw inputError(path, 'it gives the pixels no size.');
}

export function worldFileOf(photo: string): Affine {
  const { world } = sidecarsOf(photo);
  if (!world)
    throw inputError(
      photo,
      `nothing says where it lies. Put its world file (.${worldEndings(photo)[0]} or .wld) beside it.`,
    );
  const numbers = readText(world)
    .split(/\r\n?|\n/)
    .flatMap((line, at) =>
      (line.match(/\S+/g) ?? []).map((word) => {
        const number = Number(word.replace(',', '.').replace('−', '-'));
        if (Number.isFinite(number)) return number;
        throw inputError(world, `line ${at + 1} has ${quote(word)}, and a world file has only numbers.`);
      }),
    );
  if (numbers.length !== 6)
    throw inputError(world, `a world file has six numbers, one a line, and this has ${numbers.length}.`);
  const [a, d, b, e, x, y] = numbers;
  // It gives the middle of the first pixel.
  return checkedAffine(world, [a, b, x - (a + b) / 2, d, e, y - (d + e) / 2]);
}

export async function auxiliaryOf(photo: string): Promise<Auxiliary> {
  const path = sidecarsOf(photo).auxiliary;
  const found: Auxiliary = { roles: [] };
  if (!path) return found;
  const parser = new (await import('saxes')).SaxesParser();
  const open: string[] = [];
  let band = 0;
  parser.on('opentag', ({ name, attributes }) => {
    open.push(name);
    if (name === 'PAMRasterBand') band = Number(attributes.band) - 1;
  });
  parser.on('closetag', () => open.pop());
  parser.on('error', ({ message }) => {
    throw inputError(path, `it is not XML (${message})`);
  });
  parser.on('text', (text) => {
    const element = open.slice(1).join('/');
    if (element === 'SRS') found.crs = text;
    if (element === 'PAMRasterBand/NoDataValue') found.noData = Number(text);
    if (element === 'PAMRasterBand/ColorInterp') found.roles[band] = text.toLowerCase();
    if (element !== 'GeoTransform') return;
    const [c, a, b, f, d, e] = text.split(',').map(Number);
    found.toMap = checkedAffine(path, [a, b, c, d, e, f]);
  });
  parser.write(readText(path)).close();
  return found;
}
