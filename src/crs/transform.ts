// Takes places from one system to another. proj4 does the map projections, and loads only when one is needed.

import {
  type Crs,
  crsLabel,
  fromEpsg,
  isAboveSea,
  isEarthCentred,
  isSameUnit,
  localCrs,
  parseCrs,
  WGS84_CODE,
} from './crs.js';
import { earthCentred, linkDatum, type MapPlace, routeBetween } from './datum.js';
import { codeOfEsriName, lookUpLinks } from './epsg.js';
import { textOfWords } from './proj-words.js';
import { isSameEllipsoid, type ResolvedCrs, resolveCrs, WGS84_ELLIPSOID } from './resolve.js';

/** A place that cannot be converted gives NaN. */
type Mapping = (place: MapPlace) => MapPlace;

/** Between a system's own coordinates and degrees from Greenwich, on its own datum. */
interface Projection {
  toDegrees: Mapping;
  fromDegrees: Mapping;
}

export interface Transform {
  apply: Mapping;
  /** For the user, if places may be more than a few metres off. */
  note?: string;
}

/** proj4 ignores these words, and would put places tens of metres off or more. */
const UNSUPPORTED_WORDS = ['guam', 'hyperbolic'];
/** In metres: two spellings of one system agree to this. */
const SAME_PLACE = 0.05;
/** In metres. Datums that lie closer together are realisations of one, which files name loosely. */
const SAME_DATUM = 5;

function guarded(map: Mapping): Mapping {
  return (place) => {
    try {
      return map(place);
    } catch {
      return [Number.NaN, Number.NaN];
    }
  };
}

/** Undefined if proj4 does not have its method. */
async function projectionOf(crs: ResolvedCrs): Promise<Projection | undefined> {
  const { method, parameters, ellipsoid, meridian, unit, axes } = crs;
  if (method === 'longlat')
    return { toDegrees: ([x, y]) => [x + meridian, y], fromDegrees: ([x, y]) => [x - meridian, y] };
  if (!method || method === 'geocent' || !ellipsoid.radius || UNSUPPORTED_WORDS.some((word) => parameters.has(word)))
    return undefined;
  const { default: proj4 } = await import('proj4');
  const { radius, flattening } = ellipsoid;
  const size = `+a=${radius} ${flattening ? `+rf=${1 / flattening}` : `+b=${radius}`}`;
  // For east and then north: which coordinate holds it, and the metres that a unit of that is.
  const ways = ['ew', 'ns'].map((pair) => {
    const at = Number(pair.includes(axes[1]));
    return { at, metres: axes[at] === pair[0] ? unit : -unit };
  });
  try {
    const converter = proj4(`+proj=longlat ${size}`, `+proj=${method} ${textOfWords(parameters)} ${size}`);
    return {
      toDegrees: guarded((place) => {
        const [longitude, latitude] = converter.inverse(ways.map(({ at, metres }) => place[at] * metres));
        return [longitude + meridian, latitude];
      }),
      fromDegrees: guarded(([longitude, latitude]) => {
        const map = converter.forward([longitude - meridian, latitude]);
        const [east, north] = ways.map(({ metres }, way) => map[way] / metres);
        return ways[0].at === 0 ? [east, north] : [north, east];
      }),
    };
  } catch {
    return undefined;
  }
}

export function noteOfDoubt(crs: Crs, doubt: string | undefined): string | undefined {
  return doubt && `Positions may be some way off in ${crsLabel(crs)}: ${doubt}.`;
}

async function straightBetween(from: Crs, to: Crs, near: MapPlace): Promise<Transform | undefined> {
  const [source, target] = [resolveCrs(from), resolveCrs(to)];
  const [unproject, project] = [await projectionOf(source), await projectionOf(target)];
  if (!unproject || !project) return undefined;
  const { apply, doubts } = routeBetween(source, target, unproject.toDegrees(near));
  return {
    apply: (place) => project.fromDegrees(apply(unproject.toDegrees(place))),
    note: noteOfDoubt(from, doubts[0]) ?? noteOfDoubt(to, doubts[1]),
  };
}

/** `near` is a place among those to be converted. Undefined if the method of either system is not known. */
export async function transformBetween(from: Crs, to: Crs, near: MapPlace): Promise<Transform | undefined> {
  // Points that came in degrees are on a map of WGS 84, but it is their own datum that has the way to another.
  const degrees = parseCrs(from.projectedFrom ?? to.projectedFrom ?? '');
  if (!degrees) return straightBetween(from, to, near);
  const first = await straightBetween(from, degrees, near);
  const second = first && (await straightBetween(degrees, to, first.apply(near)));
  return (
    second && { apply: (place) => second.apply(first.apply(place)), note: (from.projectedFrom ? second : first).note }
  );
}

export function toWgs84(from: Crs, near: MapPlace): Promise<Transform | undefined> {
  return straightBetween(from, fromEpsg(WGS84_CODE) as Crs, near);
}

export function metresBetween(a: MapPlace, b: MapPlace): number {
  const [from, to] = [a, b].map((place) => earthCentred(place, 0, WGS84_ELLIPSOID));
  return Math.hypot(...from.map((value, axis) => value - to[axis]));
}

/** Places in degrees round the middle of its map. */
function samplesOf({ parameters, meridian }: ResolvedCrs): MapPlace[] {
  const [zone, ...others] = ['zone', 'lon_0', 'lonc', 'lat_1', 'lat_0'].map((key) => Number(parameters.get(key)));
  const longitude = meridian + (6 * zone - 183 || others[0] || others[1] || 0);
  const latitude = Math.max(-80, Math.min(80, others[2] || others[3] || 30));
  return [
    [longitude + 0.1, latitude + 0.1],
    [longitude + 1, latitude - 0.5],
    [longitude - 0.7, latitude + 1],
  ];
}

async function placeAlike(a: ResolvedCrs, b: ResolvedCrs): Promise<boolean> {
  const [first, second] = [await projectionOf(a), await projectionOf(b)];
  if (!first || !second || !isSameEllipsoid(a.ellipsoid, b.ellipsoid)) return false;
  const samples = samplesOf(a);
  const agree = samples.every((place) => {
    const [one, other] = [first.fromDegrees(place), second.fromDegrees(place)];
    const onMap = a.unit * Math.hypot(one[0] - other[0], one[1] - other[1]);
    return (a.method === 'longlat' ? metresBetween(one, other) : onMap) < SAME_PLACE;
  });
  if (!agree || !a.datum || !b.datum || a.datum === b.datum || a.isDatumGuessed || b.isDatumGuessed) return agree;
  // A shift that was measured between the two tells them apart, however near they lie.
  if (lookUpLinks(a.datum).some(({ to, parameters }) => to === b.datum && parameters.some(Boolean))) return false;
  const [one, other] = [a, b].map((crs) => linkDatum({ ...crs, shift: undefined }, samples[0]).toWgs84(samples[0]));
  return metresBetween(one, other) < SAME_DATUM;
}

/** A system that says nothing of heights matches one that does, and one that gives only a unit matches any in that unit. */
export async function isSameCrs(a: Crs, b: Crs): Promise<boolean> {
  if (a.verticalCode && b.verticalCode && a.verticalCode !== b.verticalCode) return false;
  if (isAboveSea(a) !== undefined && isAboveSea(b) === !isAboveSea(a)) return false;
  if (a.verticalUnit && b.verticalUnit && (!isSameUnit(a.verticalUnit, b.verticalUnit) || a.isDepth !== b.isDepth))
    return false;
  if (a.code && b.code) return a.code === b.code;
  if (a.inDegrees !== b.inDegrees || !isSameUnit(a.unit, b.unit) || isEarthCentred(a) !== isEarthCentred(b))
    return false;
  if (a.definition === b.definition || isEarthCentred(a)) return true;
  if ([a, b].some(({ definition, unit }) => definition === localCrs(unit).definition)) return true;
  const [one, other] = [a, b].map(({ code, name }) => code ?? codeOfEsriName(name));
  return (one !== undefined && one === other) || placeAlike(resolveCrs(a), resolveCrs(b));
}
