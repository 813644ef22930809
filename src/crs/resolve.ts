// The one form of a horizontal system that all calculation uses, however the system was spelled.

import type { Crs } from './crs.js';
import { codeOfEsriName, datumOfDefinition, lookUpDatum, lookUpEpsg, lookUpWords } from './epsg.js';
import { meridianOf, NAMED_DATUMS, textOfWords, type Words, wordsOf } from './proj-words.js';
import { childOf, parseWkt, type WktNode } from './wkt.js';
import { datumOfWkt, wordsOfWkt } from './wkt-words.js';

export interface Ellipsoid {
  /** At the equator, in metres. */
  radius: number;
  flattening: number;
}

export interface ResolvedCrs {
  /** PROJ's name, or `longlat`. Undefined if it is not known. */
  method?: string;
  /** The method's own parameters, for coordinates in metres that grow east and north. */
  parameters: Words;
  /** The one that the projection uses. */
  ellipsoid: Ellipsoid;
  /** In degrees east of Greenwich. */
  meridian: number;
  /** In metres. */
  unit: number;
  /** Where x and y point: `en`, or `ws` in South Africa, or `sw` in older Czech maps. */
  axes: string;
  /** Its EPSG code. */
  datum?: number;
  /** Whether the datum was recognised from the other parameters, and not stated. */
  isDatumGuessed: boolean;
  /** The Helmert parameters to WGS 84 that the spelling itself gives. */
  shift?: number[];
}

export const WGS84_ELLIPSOID: Ellipsoid = { radius: 6_378_137, flattening: 1 / 298.257223563 };

const NOISE_WORDS = /^(no_defs|type|wktext|geoid.*|nadgrids|towgs84)$/;
const RESOLVED_WORDS = /^(proj|ellps|datum|a|b|rf|f|R|pm|axis|v?units|v?to_meter)$/;

export function ellipsoidOf(given: Words): Ellipsoid {
  const datum = wordsOf(lookUpDatum(NAMED_DATUMS[given.get('datum') ?? ''] ?? 0)?.words ?? '');
  const name =
    given.get('ellps') ?? datum.get('ellps') ?? { NAD27: 'clrk66', NAD83: 'GRS80' }[given.get('datum') ?? ''];
  const words = given.has('a') || given.has('R') ? given : wordsOf(lookUpWords('ellipsoid', name ?? 'WGS84') ?? '');
  const [a, b, rf, f, R] = ['a', 'b', 'rf', 'f', 'R'].map((key) => Number(words.get(key)));
  return { radius: R || a, flattening: R ? 0 : f || 1 / rf || (a - b) / a || 0 };
}

/** GRS 80 and WGS 84 differ by a tenth of a millimetre, and count as one. */
export function isSameEllipsoid(a: Ellipsoid, b: Ellipsoid): boolean {
  return Math.abs(a.radius - b.radius) < 0.05 && Math.abs(a.flattening - b.flattening) * a.radius < 0.05;
}

/** What a spelling says, in PROJ's words. */
type Spelling = { words: Words; datum?: number; isDatumGuessed?: boolean };

function fromWkt(horizontal: WktNode, { code, inDegrees, unit }: Crs): Spelling {
  const words = wordsOfWkt(horizontal, unit);
  const datum = lookUpEpsg(code ?? 0)?.datum ?? datumOfWkt(horizontal);
  if (inDegrees) return { words: words.set('proj', 'longlat'), datum };
  // GDAL leaves out the axes that version 1 cannot express, and the code tells them.
  const axes = childOf(horizontal, /^AXIS$/) ? undefined : wordsOf(lookUpEpsg(code ?? 0)?.definition ?? '').get('axis');
  if (axes) words.set('axis', axes);
  // Esri spells the rarer methods in many ways. Few systems use those, so they are looked up by code or name instead.
  const named =
    code && words.has('proj') ? undefined : lookUpEpsg(code ?? codeOfEsriName(horizontal.values[0] ?? '') ?? 0);
  return named?.definition ? { words: wordsOf(named.definition), datum: named.datum } : { words, datum };
}

function fromProj({ code, definition, datum: stated }: Crs): Spelling {
  const entry = lookUpEpsg(code ?? 0);
  const words = wordsOf(entry?.definition ?? definition);
  const datum = entry?.datum ?? stated ?? NAMED_DATUMS[words.get('datum') ?? ''];
  if (datum || words.has('towgs84') || isSameEllipsoid(ellipsoidOf(words), WGS84_ELLIPSOID)) return { words, datum };
  const guess = datumOfDefinition(textOfWords([...words].filter(([key]) => !NOISE_WORDS.test(key))));
  return { words, datum: guess, isDatumGuessed: guess !== undefined };
}

export function resolveCrs(crs: Crs): ResolvedCrs {
  const wkt = /^\w+\s*[[(]/.test(crs.definition) ? parseWkt(crs.definition) : undefined;
  const { words, datum, isDatumGuessed = false } = wkt ? fromWkt(wkt, crs) : fromProj(crs);
  const shift = words.get('towgs84')?.split(',').map(Number);
  return {
    method: crs.inDegrees ? 'longlat' : words.get('proj'),
    parameters: new Map([...words].filter(([key]) => !NOISE_WORDS.test(key) && !RESOLVED_WORDS.test(key))),
    ellipsoid: ellipsoidOf(words),
    meridian: meridianOf(words),
    unit: crs.unit,
    axes: words.get('axis')?.slice(0, 2).replace('ne', 'en') ?? 'en',
    datum,
    isDatumGuessed,
    // Old writers put zeros for a shift that they did not know.
    shift: shift && (shift.some(Boolean) || !datum) ? shift : undefined,
  };
}

/** For a reader that cannot take the system's own spelling. Undefined if its method is not known. */
export function projStringOf(crs: Crs): string | undefined {
  const { method, parameters, ellipsoid, meridian, unit, axes, shift } = resolveCrs(crs);
  const size = `+a=${ellipsoid.radius} +f=${ellipsoid.flattening} +pm=${meridian} +axis=${axes}u +to_meter=${unit}`;
  return method && `+proj=${method} ${textOfWords(parameters)} ${size}${shift ? ` +towgs84=${shift}` : ''}`;
}
