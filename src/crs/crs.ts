// A coordinate reference system, from any of the ways that files and users spell one.

import { rounded } from '../core/wording.js';
import { lookUpEpsg } from './epsg.js';
import { FOOT, US_FOOT, unitOfWords, type Words, wordsOf } from './proj-words.js';
import { childOf, codeOf, findNode, parseWkt, type WktNode } from './wkt.js';

export interface Crs {
  name: string;
  /** Of the horizontal part, as WKT or a PROJ string. Empty if only its code or name is known. */
  definition: string;
  code?: number;
  /** The EPSG code of its datum, where the definition has no place for it. */
  datum?: number;
  inDegrees: boolean;
  /** Metres in a horizontal unit. */
  unit: number;
  verticalCode?: number;
  /** Metres in a unit of height, where that is stated. */
  verticalUnit?: number;
  /** Whether z counts downwards. */
  isDepth?: boolean;
  /** True for heights above sea level, and false for those above the ellipsoid. It may be known without a code. */
  isAboveSea?: boolean;
  /** Set if the points came in degrees and were projected onto this map: their own system, as text. */
  projectedFrom?: string;
}

export const WGS84_CODE = 4326;
export const EARTH_CENTRED_WGS84 = 4978;

/** The two feet differ by two parts in a million, and files round each of them. */
export function isSameUnit(a: number, b: number): boolean {
  return Math.abs(a / b - 1) < 1e-7;
}

function heightsOf(words: Words): Pick<Crs, 'verticalUnit' | 'isDepth'> {
  return { verticalUnit: unitOfWords(words, 'v'), isDepth: words.get('axis')?.endsWith('d') || undefined };
}

function fromProj(definition: string, name: string = definition): Crs {
  const words = wordsOf(definition);
  return {
    name,
    definition,
    inDegrees: /^(lon|lat)/.test(words.get('proj') ?? ''),
    unit: unitOfWords(words) ?? 1,
    ...heightsOf(words),
  };
}

export function withHeights(crs: Crs, verticalCode: number): Crs | undefined {
  const entry = lookUpEpsg(verticalCode);
  const heights = heightsOf(wordsOf(entry?.definition ?? ''));
  return heights.verticalUnit ? { ...crs, name: `${crs.name} + ${entry?.name}`, verticalCode, ...heights } : undefined;
}

/** For points of which only the unit is known. */
export function localCrs(unit: number): Crs {
  const name = `an unknown system in ${unitName(unit)}`;
  return { name, definition: `LOCAL_CS["${name}",UNIT["${unitName(unit)}",${unit}]]`, inDegrees: false, unit };
}

/** Undefined if the system does not say what heights count from. */
export function isAboveSea(crs: Crs): boolean | undefined {
  return crs.isAboveSea ?? (crs.verticalCode === undefined ? undefined : true);
}

/** Heights on a map are nearly always above sea level. Those beside degrees come from satellites, and count from the ellipsoid. */
export function isLikelyAboveSea(crs: Crs): boolean {
  return isAboveSea(crs) ?? !crs.projectedFrom;
}

export function isLocal({ definition }: Crs): boolean {
  return /^(LOCAL_CS|ENG)/i.test(definition);
}

export function isEarthCentred({ definition }: Crs): boolean {
  return /\+proj=geocent|^GEOCCS|^GEOD(ETIC)?CRS.*CS\s*[[(]\s*Cartesian/is.test(definition);
}

export function unitName(metres: number): string {
  if (metres === 1) return 'metres';
  if (isSameUnit(metres, US_FOOT)) return 'US survey feet';
  return isSameUnit(metres, FOOT) ? 'feet' : `units of ${rounded(metres, 7)} m`;
}

export function fromEpsg(code: number, verticalCode?: number): Crs | undefined {
  const entry = lookUpEpsg(code);
  if (!entry || entry.definition.startsWith('+v')) return undefined;
  const parts = /^(\d+)\+(\d+)$/.exec(entry.definition);
  if (parts) return fromEpsg(Number(parts[1]), Number(parts[2]));
  const crs = { ...fromProj(entry.definition, entry.name), code };
  return verticalCode ? withHeights(crs, verticalCode) : crs;
}

function unitOf(node: WktNode | undefined): number | undefined {
  const keyword = /^(LENGTH)?UNIT$/;
  const [name = '', factor] = (childOf(node, keyword) ?? childOf(childOf(node, /^AXIS$/), keyword))?.values ?? [];
  // Some LAS writers name a foot, and leave the factor at 1.
  if (Number(factor) === 1 && /f(oo|ee)?t/i.test(name)) return /us|survey/i.test(name) ? US_FOOT : FOOT;
  return Number(factor) || undefined;
}

/** A file may keep a system's code and change its unit. The unit is then the truth. */
function codeIfIn(code: number | undefined, unit: number | undefined, prefix: '' | 'v'): number | undefined {
  const coded = code && unitOfWords(wordsOf(lookUpEpsg(code)?.definition ?? ''), prefix);
  return coded && unit && !isSameUnit(coded, unit) ? undefined : code;
}

function isDownward(vertical: WktNode | undefined): boolean {
  const isEsriDepth = ({ keyword, values }: WktNode): boolean =>
    keyword === 'PARAMETER' && /^direction$/i.test(values[0]) && Number(values[1]) < 0;
  return /^down$/i.test(childOf(vertical, /^AXIS$/)?.values[1] ?? '') || Boolean(vertical?.children.some(isEsriDepth));
}

/** GDAL's type for a vertical datum that is an ellipsoid. */
const ELLIPSOIDAL_DATUM = '2002';

/** Undefined if the text does not say. Version 2 gives a height above the ellipsoid as the horizontal part's third axis. */
function saysAboveSea(horizontal: WktNode, vertical: WktNode | undefined): boolean | undefined {
  const { values, children } = vertical ?? horizontal;
  const datum = childOf(vertical, /DATUM$/);
  const axes = children.filter((child) => child.keyword === 'AXIS').map((axis) => axis.values[0]);
  const names = [...axes, ...(vertical ? [values[0], datum?.values[0]] : [])].join();
  if (/ellipsoid/i.test(names) || childOf(datum, /^SPHEROID$/) || datum?.values[1] === ELLIPSOIDAL_DATUM) return false;
  return vertical && !/unknown/i.test(names) ? true : undefined;
}

/** `all` holds what the text does. Esri writes a compound system as two nodes side by side. */
function fromWkt(all: WktNode): Crs | undefined {
  const horizontal = findNode(all, /^(PROJ|GEOG|GEOC|GEOD|PROJECTED|GEOGRAPHIC|GEODETIC|LOCAL_|ENG|ENGINEERING)CR?S$/);
  if (!horizontal) return undefined;
  const vertical = findNode(all, /^(VERT_?|VERTICAL)CR?S$/);
  const inDegrees =
    horizontal.keyword.startsWith('GEOG') || /^ellipsoidal$/i.test(childOf(horizontal, /^CS$/)?.values[0] ?? '');
  const [name] = all.children[0].values;
  const [unit, verticalUnit] = [inDegrees ? undefined : unitOf(horizontal), unitOf(vertical)];
  return {
    name: name && name !== 'unknown' ? name : (horizontal.values[0] ?? 'unnamed'),
    definition: horizontal.text.replace(/\s*[\r\n]\s*/g, ''),
    code: codeIfIn(codeOf(horizontal), unit, ''),
    inDegrees,
    unit: unit ?? 1,
    verticalCode: codeIfIn(codeOf(vertical), verticalUnit, 'v'),
    verticalUnit,
    isDepth: isDownward(vertical) || undefined,
    isAboveSea: saysAboveSea(horizontal, vertical),
  };
}

/** Takes EPSG codes (`EPSG:28992+5709`), WKT or a PROJ string. Undefined for anything else. */
export function parseCrs(text: string): Crs | undefined {
  // OGC's services name a system by an address.
  const trimmed = text.trim().replace(/^https?:\/\/www\.opengis\.net\/def\/crs\/(\w+)\/[\d.]+\//i, '$1:');
  const codes = /^(?:urn:ogc:def:crs:|\+init=)?(?:EPSG:(?:[\d.]*:)?\s*)?(\d+)(?:\s*\+\s*(?:EPSG:)?(\d+))?$/i.exec(
    trimmed,
  );
  if (codes) return fromEpsg(Number(codes[1]), Number(codes[2]) || undefined);
  if (/^(urn:ogc:def:crs:)?OGC:([\d.]*:)?CRS84$/i.test(trimmed)) return fromEpsg(WGS84_CODE);
  if (/^(\+\S+\s+)*\+proj=/.test(trimmed)) return fromProj(trimmed);
  const root = parseWkt(`ALL[${trimmed}]`);
  return root && fromWkt(root);
}

/** The shortest spelling that other programs understand, on one line. */
export function crsText({ code, verticalCode, definition, name }: Crs): string {
  const text = code ? `EPSG:${code}${verticalCode ? `+${verticalCode}` : ''}` : definition || name;
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');
}

export function crsLabel(crs: Crs): string {
  const name = crs.name.replace(/\p{Cc}+/gu, ' ').slice(0, 200);
  return crs.code ? `${name} (${crsText(crs)})` : name;
}
