// A coordinate reference system, from any of the ways that files and users spell one.

import { lookUpEpsg } from './epsg.js';
import { childOf, findNode, parseWkt, type WktNode } from './wkt.js';

export interface Crs {
  name: string;
  /** Of the horizontal part, as WKT or a PROJ string. Empty if only its code or name is known. */
  definition: string;
  code?: number;
  inDegrees: boolean;
  /** Metres in a horizontal unit. */
  unit: number;
  verticalCode?: number;
  /** Metres in a unit of height, where that is stated. */
  verticalUnit?: number;
}

const UNITS: Record<string, number> = { m: 1, ft: 0.3048, 'us-ft': 1200 / 3937, km: 1000, mm: 0.001, cm: 0.01 };

function unitOfProj(definition: string, prefix: '' | 'v'): number | undefined {
  const value = (key: string): string => new RegExp(`\\+${prefix}${key}=(\\S+)`).exec(definition)?.[1] ?? '';
  return Number(value('to_meter')) || UNITS[value('units')];
}

function fromProj(definition: string, name: string = definition): Crs {
  const inDegrees = /\+proj=(longlat|latlong)/.test(definition);
  return {
    name,
    definition,
    inDegrees,
    unit: unitOfProj(definition, '') ?? 1,
    verticalUnit: unitOfProj(definition, 'v'),
  };
}

export function withHeights(crs: Crs, verticalCode: number): Crs | undefined {
  const entry = lookUpEpsg(verticalCode);
  const verticalUnit = entry && unitOfProj(entry.definition, 'v');
  return verticalUnit ? { ...crs, name: `${crs.name} + ${entry.name}`, verticalCode, verticalUnit } : undefined;
}

export function fromEpsg(code: number, verticalCode?: number): Crs | undefined {
  const entry = lookUpEpsg(code);
  if (!entry || entry.definition.startsWith('+v')) return undefined;
  const parts = /^(\d+)\+(\d+)$/.exec(entry.definition);
  if (parts) return fromEpsg(Number(parts[1]), Number(parts[2]));
  const crs = { ...fromProj(entry.definition, entry.name), code };
  return verticalCode ? withHeights(crs, verticalCode) : crs;
}

function codeOf(node: WktNode | undefined): number | undefined {
  const [authority, code] = childOf(node, /^(AUTHORITY|ID)$/)?.values ?? [];
  return (authority?.toUpperCase() === 'EPSG' && Number(code)) || undefined;
}

function unitOf(node: WktNode | undefined): number | undefined {
  const unit = /^(LENGTH)?UNIT$/;
  return Number((childOf(node, unit) ?? childOf(childOf(node, /^AXIS$/), unit))?.values[1]) || undefined;
}

function fromWkt(root: WktNode): Crs | undefined {
  const horizontal = findNode(root, /^(PROJ|GEOG|GEOC|GEOD|PROJECTED|GEOGRAPHIC|GEODETIC|LOCAL_|ENG)CR?S$/);
  if (!horizontal) return undefined;
  const vertical = findNode(root, /^(VERT_?|VERTICAL)CR?S$/);
  const inDegrees =
    horizontal.keyword.startsWith('GEOG') || /^ellipsoidal$/i.test(childOf(horizontal, /^CS$/)?.values[0] ?? '');
  return {
    name: root.values[0] && root.values[0] !== 'unknown' ? root.values[0] : (horizontal.values[0] ?? 'unnamed'),
    definition: horizontal.text.replace(/\s*[\r\n]\s*/g, ''),
    code: codeOf(horizontal),
    inDegrees,
    unit: inDegrees ? 1 : (unitOf(horizontal) ?? 1),
    verticalCode: codeOf(vertical),
    verticalUnit: unitOf(vertical),
  };
}

/** Takes EPSG codes (`EPSG:28992+5709`), WKT or a PROJ string. Undefined for anything else. */
export function parseCrs(text: string): Crs | undefined {
  const trimmed = text.trim();
  const codes = /^(?:urn:ogc:def:crs:)?(?:EPSG:+\s*)?(\d+)(?:\s*\+\s*(?:EPSG:)?(\d+))?$/i.exec(trimmed);
  if (codes) return fromEpsg(Number(codes[1]), Number(codes[2]) || undefined);
  if (/^\+proj=/.test(trimmed)) return fromProj(trimmed);
  const root = parseWkt(trimmed);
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
