// The area of `--clip`: GeoJSON polygons, with their holes.

import { readFileSync, statSync } from 'node:fs';
import type { Bounds } from '../core/bounds.js';
import { explain, HermeshError, inputError, quote } from '../core/errors.js';
import { decodeText } from '../core/text.js';
import { type Crs, crsLabel, fromEpsg, isLocal, parseCrs, WGS84_CODE } from '../crs/crs.js';
import { isSameCrs, transformBetween } from '../crs/transform.js';

export type Ring = [x: number, y: number][];
/** The outline, then the holes. */
export type Polygon = Ring[];

export interface ClipFile {
  name: string;
  polygons: Polygon[];
  /** For each: the name or id of its feature, or else its number from 1. */
  names: string[];
  crs?: Crs;
  /** The name of a system that it states, and that is not known. */
  unknownCrs?: string;
}

export interface GeoJson {
  type?: string;
  id?: unknown;
  properties?: object | null;
  coordinates?: unknown[];
  geometry?: GeoJson;
  features?: GeoJson[];
  geometries?: GeoJson[];
  crs?: { properties?: { name?: string } };
}

const LARGEST_FILE = 16 << 20;

export function polygonsIn(node: GeoJson | undefined, depth: number = 0): unknown[] {
  if (!node || depth > 8) return [];
  if (node.type === 'Polygon') return [node.coordinates];
  if (node.type === 'MultiPolygon') return [node.coordinates].flat();
  return [node.geometry, node.features, node.geometries].flat().flatMap((child) => polygonsIn(child, depth + 1));
}

function nameOf({ id, properties }: GeoJson): string | undefined {
  const fields = new Map(Object.entries(properties ?? {}).map(([key, value]) => [key.toLowerCase(), value]));
  const isName = (value: unknown): boolean => typeof value === 'number' || (typeof value === 'string' && value !== '');
  return [fields.get('name'), id, fields.get('id')].find(isName)?.toString();
}

function namesIn(root: GeoJson): string[] {
  const features = Array.isArray(root.features) ? root.features : [root];
  const names = features.flatMap((feature) => polygonsIn(feature).map(() => nameOf(feature)));
  return polygonsIn(root).map((_, at) => names[at] ?? String(at + 1));
}

export function isCorner(corner: unknown): corner is Ring[number] {
  return Array.isArray(corner) && Number.isFinite(corner[0]) && Number.isFinite(corner[1]);
}

export function isPolygon(value: unknown): value is Polygon {
  return (
    Array.isArray(value) &&
    value.length > 0 &&
    value.every((ring) => Array.isArray(ring) && ring.length >= 3 && ring.every(isCorner))
  );
}

export function readClip(name: string): ClipFile {
  let root: GeoJson;
  try {
    if (statSync(name).size > LARGEST_FILE)
      throw inputError(name, 'over the limit of 16 MiB for --clip. Simplify the outline.');
    root = JSON.parse(decodeText(readFileSync(name)));
  } catch (error) {
    throw error instanceof SyntaxError
      ? inputError(name, `--clip needs GeoJSON, and this is not JSON (${error.message}).`)
      : explain(error, 'input', name);
  }
  const polygons = polygonsIn(root);
  if (polygons.length === 0)
    throw inputError(name, '--clip needs a GeoJSON Polygon or MultiPolygon, and this has none.');
  if (!polygons.every(isPolygon))
    throw inputError(
      name,
      `polygon ${1 + polygons.findIndex((each) => !isPolygon(each))} must have rings of at least three corners, each a list of numbers.`,
    );
  const stated = String(root.crs?.properties?.name ?? '');
  const crs = parseCrs(stated);
  return { name, polygons, names: namesIn(root), crs, unknownCrs: crs ? undefined : stated };
}

export function boundsOfPolygons(polygons: Polygon[]): Bounds {
  const bounds: Bounds = { min: [Infinity, Infinity, -Infinity], max: [-Infinity, -Infinity, Infinity] };
  for (const corner of polygons.flat(2)) {
    for (const axis of [0, 1]) {
      bounds.min[axis] = Math.min(bounds.min[axis], corner[axis]);
      bounds.max[axis] = Math.max(bounds.max[axis], corner[axis]);
    }
  }
  return bounds;
}

/** An edge that is straight in degrees bends on a map, by metres over ten kilometres. */
function withShortEdges(ring: Ring): Ring {
  return ring.flatMap(([x, y], corner) => {
    const [nextX, nextY] = ring[(corner + 1) % ring.length];
    const parts = Math.min(256, Math.ceil(Math.hypot(nextX - x, nextY - y) / 0.005) || 1);
    return Array.from({ length: parts }, (_, part): Ring[number] => [
      x + ((nextX - x) * part) / parts,
      y + ((nextY - y) * part) / parts,
    ]);
  });
}

export function fitsDegrees({ min, max }: Bounds): boolean {
  return Math.max(-min[0], max[0]) <= 180 && Math.max(-min[1], max[1]) <= 90;
}

/**
 * The system that a file's polygons must be projected from. Undefined if their numbers are taken as they are.
 * GeoJSON is in degrees by its standard, and often in the scan's own system by habit. Its numbers tell which.
 */
export async function foreignCrsOf(
  { name, crs: stated, unknownCrs }: Omit<ClipFile, 'polygons' | 'names'>,
  bounds: Bounds,
  crs: Crs | undefined,
  notice: (message: string) => void,
): Promise<Crs | undefined> {
  if (unknownCrs) notice(`${name}: its CRS, ${quote(unknownCrs)}, is not known, and is not used.`);
  if (!crs || isLocal(crs)) return undefined;
  if (stated) return (await isSameCrs(stated, crs)) ? undefined : stated;
  return fitsDegrees(bounds) && !crs.inDegrees ? fromEpsg(WGS84_CODE) : undefined;
}

export async function clipIn(
  file: ClipFile,
  crs: Crs | undefined,
  notice: (message: string) => void,
): Promise<Polygon[]> {
  const { name, polygons } = file;
  const foreign = await foreignCrsOf(file, boundsOfPolygons(polygons), crs, notice);
  if (!crs || !foreign) return polygons;
  const transform = await transformBetween(foreign, crs, polygons[0][0][0]);
  if (transform?.note) notice(transform.note);
  const projected = polygons.map((rings) =>
    rings.map((ring) => (foreign.inDegrees ? withShortEdges(ring) : ring).map(([x, y]) => transform?.apply([x, y]))),
  );
  if (projected.every(isPolygon)) return projected;
  throw new HermeshError(
    'input',
    `${name}: its outline cannot be projected to ${crsLabel(crs)}. Save it in that system.`,
  );
}

const BANDS = 256;

/** Returns a test for a place in plan. Edges are sorted into bands, so that a place meets only a few. */
export function insideTest(polygons: Polygon[]): (x: number, y: number) => boolean {
  const { min, max } = boundsOfPolygons(polygons);
  const bandOf = (y: number): number => Math.floor(((y - min[1]) / (max[1] - min[1] || 1)) * BANDS);
  const bands: number[][] = Array.from({ length: BANDS + 1 }, () => []);
  for (const [polygon, rings] of polygons.entries()) {
    for (const ring of rings) {
      for (const [corner, [x, y]] of ring.entries()) {
        const [nextX, nextY] = ring[(corner + 1) % ring.length];
        for (let band = bandOf(Math.min(y, nextY)); band <= bandOf(Math.max(y, nextY)); band++)
          bands[band].push(polygon, x, y, nextX, nextY);
      }
    }
  }
  return (x, y) => {
    const edges = bands[bandOf(y)] ?? [];
    let inside = false;
    for (let at = 0; at < edges.length; at += 5) {
      if (inside && edges[at] !== edges[at - 5]) return true;
      const share = (y - edges[at + 2]) / (edges[at + 4] - edges[at + 2]);
      const spans = edges[at + 2] > y !== edges[at + 4] > y;
      if (spans && x < edges[at + 1] + share * (edges[at + 3] - edges[at + 1])) inside = !inside;
    }
    return inside;
  };
}
