// Turns a horizontal system in WKT, as GDAL, Esri or version 2 spell it, into PROJ words.

import { DEGREE } from '../math/vectors.js';
import { datumNamed, lettersOf, lookUpEpsg } from './epsg.js';
import { type Words, wordsOf } from './proj-words.js';
import { childOf, codeOf, findNode, type WktNode } from './wkt.js';

/** By the method's name in lower case, without marks. The first to match wins. */
const METHODS: [RegExp, string][] = [
  [/^transversemercatorsouth/, '+proj=tmerc +axis=wsu'],
  [/^(transversemercator(3d|complex)?|gausskruger)$/, '+proj=tmerc'],
  [/^lambert(conformalconic|conicconformal)([12]sp)?$/, '+proj=lcc'],
  [/^albers/, '+proj=aea'],
  [/^lambertazimuthalequalarea$/, '+proj=laea'],
  [/^(obliquestereographic|doublestereographic)$/, '+proj=sterea'],
  [/^(polar)?stereographic(variant[ab]|(north|south)pole)?$/, '+proj=stere'],
  [/^(hotineobliquemercator(variantb|azimuthcenter)|obliquemercator|rectifiedskeworthomorphiccenter)$/, '+proj=omerc'],
  [
    /^(hotineobliquemercator(varianta|azimuthnaturalorigin)?|rectifiedskeworthomorphicnaturalorigin)$/,
    '+proj=omerc +no_uoff',
  ],
  [/^swissobliquecylindrical$/, '+proj=somerc'],
  [/^(popularvisualisationpseudomercator|mercatorauxiliarysphere)$/, '+proj=merc +a=6378137 +b=6378137'],
  [/^mercator([12]sp|variant[ab])?$/, '+proj=merc'],
  [/^cassini(soldner)?$/, '+proj=cass'],
  [/^(american)?polyconic$/, '+proj=poly'],
  [/^krovak(northorientated)?$/, '+proj=krovak'],
  [/^newzealandmapgrid$/, '+proj=nzmg'],
  [/^(modified)?azimuthalequidistant$/, '+proj=aeqd'],
  [/^(equidistantcylindrical|equirectangular|platecarree)/, '+proj=eqc'],
  [/^equidistantconic$/, '+proj=eqdc'],
  [/^(lambert)?cylindricalequalarea$/, '+proj=cea'],
  [/^sinusoidal$/, '+proj=sinu'],
  [/^mollweide$/, '+proj=moll'],
  [/^robinson$/, '+proj=robin'],
  [/^equalearth$/, '+proj=eqearth'],
];

type Quantity = 'angle' | 'length' | 'factor';
const PARAMETERS: [RegExp, string, Quantity][] = [
  [/^(falseeasting|eastingat)/, 'x_0', 'length'],
  [/^(falsenorthing|northingat)/, 'y_0', 'length'],
  [/^scalefactor/, 'k_0', 'factor'],
  [/^(standardparallel1?|latitudeof(1st)?standardparallel)$/, 'lat_1', 'angle'],
  [/^(standardparallel2|latitudeof2ndstandardparallel)$/, 'lat_2', 'angle'],
  [/^(centralmeridian|longitudeof)/, 'lon_0', 'angle'],
  [/^latitudeof(?!pseudo)/, 'lat_0', 'angle'],
  [/^(azimuth|colatitudeofconeaxis)/, 'alpha', 'angle'],
  [/^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/, 'gamma', 'angle'],
];

function factorOf(node: WktNode | undefined): number | undefined {
  return Number(childOf(node, /UNIT$/)?.values[1]) || undefined;
}

/** Version 1 gives angles in the geographic system's unit and lengths in the projected one's. Version 2 gives each its own. */
function parametersOf(holder: WktNode, units: Record<Quantity, number>): Words {
  const words: Words = new Map();
  for (const node of holder.children.filter(({ keyword }) => keyword === 'PARAMETER')) {
    const [, key, kind] = PARAMETERS.find(([pattern]) => pattern.test(lettersOf(node.values[0]))) ?? [];
    if (!key || !kind) continue;
    const factor = factorOf(node) ?? units[kind];
    const unit = kind === 'angle' ? factor / DEGREE : factor;
    // A degree's size is given to so few digits that it would turn 90 into something else.
    words.set(key, String(Number(node.values[1]) * (Math.abs(unit - 1) < 1e-9 ? 1 : unit)));
  }
  return words;
}

function rename(words: Words, from: string, to: string): void {
  if (words.has(from)) words.set(to, words.get(from) as string);
  words.delete(from);
}

/** Several methods use the common names of parameters for something of their own. */
export function adaptToMethod(words: Words, method: string): void {
  const proj = words.get('proj');
  const number = (key: string): number => Number(words.get(key));
  if (proj === 'lcc' && !words.has('lat_1')) words.set('lat_1', words.get('lat_0') ?? '0');
  if (proj === 'merc' || proj === 'eqc' || proj === 'cea') rename(words, 'lat_1', 'lat_ts');
  if (proj === 'stere' && /pol(ar|e)/.test(method)) {
    rename(words, 'lat_1', 'lat_0');
    if (Math.abs(number('lat_0')) !== 90)
      words.set('lat_ts', words.get('lat_0') as string).set('lat_0', String(90 * Math.sign(number('lat_0'))));
  }
  if (proj === 'omerc' && !words.has('no_uoff') && number('alpha') === 90) words.set('proj', 'somerc');
  else if (proj === 'omerc') rename(words, 'lon_0', 'lonc');
  // Esri has no axes, and turns a map half round by a negative scale.
  if (number('k_0') < 0) words.set('k_0', String(-number('k_0'))).set('axis', 'wsu');
}

/** Files hold easting before northing whatever the official order, so only axes that point south or west count. */
function axesOf(horizontal: WktNode): string | undefined {
  const ways = horizontal.children
    .filter(({ keyword }) => keyword === 'AXIS')
    .map(({ values }) => lettersOf(values[1])[0])
    .join('')
    .slice(0, 2);
  return ways === 'ws' || ways === 'sw' ? `${ways}u` : undefined;
}

function datumWords(horizontal: WktNode): Words {
  const words: Words = new Map();
  const ellipsoid = findNode(horizontal, /^(SPHEROID|ELLIPSOID)$/);
  if (ellipsoid) {
    const radius = String(Number(ellipsoid.values[1]) * (factorOf(ellipsoid) ?? 1));
    words.set('a', radius);
    if (Number(ellipsoid.values[2])) words.set('rf', ellipsoid.values[2]);
    else words.set('b', radius);
  }
  const meridian = findNode(horizontal, /^PRIME(M|MERIDIAN)$/);
  if (meridian) words.set('pm', String((Number(meridian.values[1]) * (factorOf(meridian) ?? DEGREE)) / DEGREE));
  const shift = findNode(horizontal, /^TOWGS84$/);
  return shift ? words.set('towgs84', shift.values.join()) : words;
}

/** The words lack `proj` if the method is not among those above. `unit` is the system's, in metres. */
export function wordsOfWkt(horizontal: WktNode, unit: number): Words {
  const datum = datumWords(horizontal);
  const spelt = horizontal.children.find(({ keyword, values }) => keyword === 'EXTENSION' && values[0] === 'PROJ4');
  if (spelt) return wordsOf(spelt.values[1] ?? '');
  const holder = childOf(horizontal, /^CONVERSION$/) ?? horizontal;
  const method = lettersOf(childOf(holder, /^(PROJECTION|METHOD)$/)?.values[0]);
  const own = METHODS.find(([pattern]) => pattern.test(method))?.[1];
  if (!own) return datum;
  const angle = factorOf(childOf(horizontal, /^(BASE)?GEO[GD]CR?S$/)) ?? DEGREE;
  if (own.includes('+b=')) datum.delete('rf');
  const words = new Map([...datum, ...wordsOf(own), ...parametersOf(holder, { angle, length: unit, factor: 1 })]);
  adaptToMethod(words, method);
  const axes = axesOf(horizontal);
  return axes ? words.set('axis', axes) : words;
}

/** By the code or the name of the datum, or of the geographic system. */
export function datumOfWkt(horizontal: WktNode): number | undefined {
  const datum = findNode(horizontal, /^(DATUM|ENSEMBLE|GEODETICDATUM|TRF)$/);
  const geographic = findNode(horizontal, /^(BASE)?GEO[GD]CR?S$/);
  return (
    codeOf(datum) ??
    lookUpEpsg(codeOf(geographic) ?? 0)?.datum ??
    datumNamed(datum?.values[0] ?? '') ??
    datumNamed(geographic?.values[0] ?? '')
  );
}
