// Moves longitudes and latitudes from one datum to another, by Helmert shifts of Earth-centred coordinates.

import type { Vector } from '../core/bounds.js';
import { DEGREE } from '../math/vectors.js';
import { type DatumShift, lookUpDatum, lookUpLinks } from './epsg.js';
import { wordsOf } from './proj-words.js';
import { type Ellipsoid, ellipsoidOf, isSameEllipsoid, type ResolvedCrs, WGS84_ELLIPSOID } from './resolve.js';

const ARC_SECOND = DEGREE / 3600;
/** In metres. A shift that is less sure than this gets a note. */
const GOOD_ACCURACY = 5;
/** In metres: worse than any that is stated. */
const UNKNOWN_ACCURACY = 10_000;

/** In degrees, or in a system's own coordinates. */
export type MapPlace = [x: number, y: number];

export function earthCentred(
  [longitude, latitude]: MapPlace,
  height: number,
  { radius, flattening }: Ellipsoid,
): Vector {
  const [sin, cos] = [Math.sin(latitude * DEGREE), Math.cos(latitude * DEGREE)];
  const eccentricity2 = flattening * (2 - flattening);
  const across = radius / Math.sqrt(1 - eccentricity2 * sin * sin);
  const fromAxis = (across + height) * cos;
  return [
    fromAxis * Math.cos(longitude * DEGREE),
    fromAxis * Math.sin(longitude * DEGREE),
    (across * (1 - eccentricity2) + height) * sin,
  ];
}

/** Bowring's formula, which near the surface is exact to a micrometre. */
export function geographic([x, y, z]: Vector, { radius, flattening }: Ellipsoid): MapPlace {
  const eccentricity2 = flattening * (2 - flattening);
  const fromAxis = Math.hypot(x, y);
  const reduced = Math.atan2(z, fromAxis * (1 - flattening));
  const rise = z + ((eccentricity2 * radius) / (1 - flattening)) * Math.sin(reduced) ** 3;
  return [
    Math.atan2(y, x) / DEGREE,
    Math.atan2(rise, fromAxis - eccentricity2 * radius * Math.cos(reduced) ** 3) / DEGREE,
  ];
}

/** East, north and up at a place, as Earth-centred directions. */
export function localAxes([longitude, latitude]: MapPlace): Vector[] {
  const [sinLon, cosLon, sinLat, cosLat] = [longitude, latitude].flatMap((angle) => [
    Math.sin(angle * DEGREE),
    Math.cos(angle * DEGREE),
  ]);
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
}

function helmert([x, y, z]: Vector, [tx, ty, tz, ...rest]: number[]): Vector {
  const [rx, ry, rz] = [0, 1, 2].map((axis) => (rest[axis] ?? 0) * ARC_SECOND);
  const scale = 1 + (rest[3] ?? 0) / 1e6;
  return [tx + scale * (x - rz * y + ry * z), ty + scale * (rz * x + y - rx * z), tz + scale * (rx * y - ry * x + z)];
}

/** In degrees: how far a place lies outside an area, which may span the date line. */
function distanceFrom([west, south, east, north]: number[], [longitude, latitude]: MapPlace): number {
  const [width, along] = [east - west + (east < west ? 360 : 0), (((longitude - west) % 360) + 360) % 360];
  return Math.hypot(
    along <= width ? 0 : Math.min(along - width, 360 - along),
    Math.max(0, south - latitude, latitude - north),
  );
}

/** In metres, for shifts that are applied in turn. */
function errorOf(...shifts: DatumShift[]): number {
  return shifts.reduce((sum, { accuracy }) => sum + (accuracy < 0 ? UNKNOWN_ACCURACY : accuracy), 0);
}

/** As PROJ chooses: the most accurate of those that hold at the place. */
function bestAt(shifts: DatumShift[], place: MapPlace): DatumShift | undefined {
  return shifts.toSorted(
    (a, b) => distanceFrom(a.area, place) - distanceFrom(b.area, place) || errorOf(a) - errorOf(b),
  )[0];
}

function doubtAbout(best: DatumShift, place: MapPlace, isGuessed: boolean): string | undefined {
  if (isGuessed) return 'its datum is not stated, and is taken to be that of the EPSG systems with the same parameters';
  if (distanceFrom(best.area, place) > 0) return "the points lie outside the area that its datum's shift was made for";
  if (best.accuracy < 0) return "the accuracy of its datum's shift is unknown";
  return best.accuracy > GOOD_ACCURACY
    ? `without a grid, its datum's shift is good only to about ${best.accuracy} m`
    : undefined;
}

export interface DatumLink {
  toWgs84(place: MapPlace): MapPlace;
  fromWgs84(place: MapPlace): MapPlace;
  /** Why positions may be more than a few metres off. It completes a sentence about the system. */
  doubt?: string;
}

/** One shift serves all of a scan, so that it has no step in it. `near` is a place there, in degrees from Greenwich. */
export function linkDatum(crs: ResolvedCrs, near: MapPlace): DatumLink {
  const datum = lookUpDatum(crs.datum ?? 0);
  // The web's Mercator projects from a sphere, though its datum has an ellipsoid.
  const ellipsoid = datum ? ellipsoidOf(wordsOf(datum.words)) : crs.ellipsoid;
  const isModern = isSameEllipsoid(ellipsoid, WGS84_ELLIPSOID);
  const best = crs.shift ? undefined : bestAt(datum?.shifts ?? [], near);
  const parameters = crs.shift ?? best?.parameters;
  const unknown =
    isModern || ellipsoid.flattening === 0
      ? undefined
      : 'no shift is known for its datum, which can be hundreds of metres';
  const doubt = best ? doubtAbout(best, near, crs.isDatumGuessed) : parameters ? undefined : unknown;
  if (!parameters || (isModern && !parameters.some(Boolean)))
    return { toWgs84: (place) => place, fromWgs84: (place) => place, doubt };
  const toWgs84 = (place: MapPlace): MapPlace =>
    geographic(helmert(earthCentred(place, 0, ellipsoid), parameters), WGS84_ELLIPSOID);
  // The shift hardly changes over its own length, so taking it away twice finds the place that it leads from.
  const corrected = (guess: MapPlace, wanted: MapPlace): MapPlace => {
    const reached = toWgs84(guess);
    return [guess[0] + wanted[0] - reached[0], guess[1] + wanted[1] - reached[1]];
  };
  return { toWgs84, fromWgs84: (place) => corrected(corrected(place, place), place), doubt };
}

export interface DatumRoute {
  apply(place: MapPlace): MapPlace;
  /** As in `DatumLink`: about the source, and about the target. */
  doubts: (string | undefined)[];
}

/** The shifts that hold at the place: straight ones if there are any, or else pairs by way of a third datum. */
function routesAt(from: number, to: number, near: MapPlace): ReturnType<typeof lookUpLinks>[] {
  const linksOf = (datum: number): ReturnType<typeof lookUpLinks> =>
    lookUpLinks(datum).filter(({ area }) => distanceFrom(area, near) === 0);
  const first = linksOf(from);
  const straight = first.filter((link) => link.to === to).map((link) => [link]);
  if (straight.length > 0) return straight;
  const toWgs84 = [from, to].flatMap((datum) => bestAt(lookUpDatum(datum)?.shifts ?? [], near) ?? []);
  return first
    .flatMap((link) => linksOf(link.to).flatMap((next) => (next.to === to ? [[link, next]] : [])))
    .filter((pair) => toWgs84.length < 2 || errorOf(...pair) < errorOf(...toWgs84));
}

/**
 * Many datums count as WGS 84 to a metre or two, so the way through it would lose what lies between them. It is taken
 * only if there is no better one, or if a spelling states its own shift.
 */
export function routeBetween(source: ResolvedCrs, target: ResolvedCrs, near: MapPlace): DatumRoute {
  if (source.datum && source.datum === target.datum) return { apply: (place) => place, doubts: [] };
  const routes = source.shift || target.shift ? [] : routesAt(source.datum ?? 0, target.datum ?? 0, near);
  const [route] = routes.sort((a, b) => errorOf(...a) - errorOf(...b));
  if (!route) {
    const [out, back] = [linkDatum(source, near), linkDatum(target, near)];
    return { apply: (place) => back.fromWgs84(out.toWgs84(place)), doubts: [out.doubt, back.doubt] };
  }
  const steps = route.map(({ parameters, from, to }) => {
    const [before, after] = [from, to].map((datum) => ellipsoidOf(wordsOf(lookUpDatum(datum)?.words ?? '')));
    return (place: MapPlace): MapPlace => geographic(helmert(earthCentred(place, 0, before), parameters), after);
  });
  const isGuessed = source.isDatumGuessed || target.isDatumGuessed;
  return {
    apply: (place) => steps.reduce((reached, step) => step(reached), place),
    doubts: [route.map((shift) => doubtAbout(shift, near, isGuessed)).find(Boolean)],
  };
}
