// GeoTIFF keys, in which photos, and LAS files before version 1.4, state their coordinate system.

import {
  type Crs,
  EARTH_CENTRED_WGS84,
  fromEpsg,
  isEarthCentred,
  isSameUnit,
  localCrs,
  parseCrs,
  unitName,
  WGS84_CODE,
  withHeights,
} from './crs.js';
import { lookUpDatum, lookUpEpsg, lookUpUnit, lookUpWords } from './epsg.js';
import { textOfWords, wordsOf } from './proj-words.js';
import { adaptToMethod } from './wkt-words.js';

const KEY = {
  model: 1024,
  geographic: 2048,
  datum: 2050,
  ellipsoid: 2056,
  radius: 2057,
  polarRadius: 2058,
  inverseFlattening: 2059,
  meridian: 2061,
  shift: 2062,
  projected: 3072,
  projection: 3074,
  method: 3075,
  unit: 3076,
  unitSize: 3077,
  heights: 4096,
  heightUnit: 4099,
};
const MODEL = { geographic: 2, earthCentred: 3 };
const POLAR_STEREOGRAPHIC = 15;
/** The first version of GeoTIFF has codes of its own for heights above each ellipsoid. */
const ELLIPSOID_HEIGHTS = { first: 5001, last: 5033 };
const METHODS: Record<number, string> = {
  1: 'tmerc',
  3: 'omerc +no_uoff',
  7: 'merc',
  8: 'lcc',
  9: 'lcc',
  10: 'laea',
  11: 'aea',
  12: 'aeqd',
  13: 'eqdc',
  14: 'stere',
  [POLAR_STEREOGRAPHIC]: 'stere',
  16: 'sterea',
  17: 'eqc',
  18: 'cass',
  22: 'poly',
  24: 'sinu',
  26: 'nzmg',
  27: 'tmerc +axis=wsu',
  28: 'cea',
  9815: 'omerc',
};
/** Writers disagree on which key holds a parameter, so each lists all that are seen. */
const PARAMETERS = {
  lat_1: [3078],
  lat_2: [3079],
  lat_0: [3081, 3085, 3089],
  lon_0: [3080, 3084, 3088, 3095],
  k_0: [3092, 3093],
  alpha: [3094],
  gamma: [3096],
};
const FALSE_ORIGIN = { x_0: [3082, 3086, 3090], y_0: [3083, 3087, 3091] };

/** The shift to WGS 84 is the one key with several numbers. */
function readKeys(directory: Buffer, doubles: Buffer): { keys: Map<number, number>; shift?: number[] } {
  const keys = new Map<number, number>();
  let shift: number[] | undefined;
  for (let at = 8; at + 8 <= directory.length; at += 8) {
    const [key, location, count, value] = [0, 2, 4, 6].map((offset) => directory.readUInt16LE(at + offset));
    if (location === 0) keys.set(key, value);
    if (location !== 34736 || 8 * (value + Math.max(1, count)) > doubles.length) continue;
    if (key !== KEY.shift) keys.set(key, doubles.readDoubleLE(8 * value));
    else if (count === 3 || count === 7)
      shift = Array.from({ length: count }, (_, each) => doubles.readDoubleLE(8 * (value + each)));
  }
  return { keys, shift };
}

/** The words of a projection that the keys spell out, having no code for it. */
function speltOut(keys: Map<number, number>, unit: number): string | undefined {
  const method = METHODS[keys.get(KEY.method) ?? 0];
  const words = (parameters: Record<string, number[]>, scale: number): string[] =>
    Object.entries(parameters).flatMap(([name, places]) => {
      const value = places.map((place) => keys.get(place)).find((each) => each !== undefined);
      return value === undefined ? [] : `+${name}=${value * scale}`;
    });
  if (!method) return undefined;
  const all = wordsOf([`+proj=${method}`, ...words(PARAMETERS, 1), ...words(FALSE_ORIGIN, unit)].join(' '));
  adaptToMethod(all, keys.get(KEY.method) === POLAR_STEREOGRAPHIC ? 'polar' : method);
  return textOfWords(all);
}

/** The words of the ellipsoid and prime meridian of a datum that has no code. */
function earthOf(keys: Map<number, number>): string {
  const [a, b, rf, pm] = [KEY.radius, KEY.polarRadius, KEY.inverseFlattening, KEY.meridian].map((key) => keys.get(key));
  const size = a ? `+a=${a} ${rf ? `+rf=${rf}` : `+b=${b ?? a}`}` : '+ellps=GRS80';
  return `${lookUpWords('ellipsoid', keys.get(KEY.ellipsoid) ?? 0) ?? size}${pm ? ` +pm=${pm}` : ''}`;
}

/** A system that has no code of its own. `projection` is in PROJ's words. */
function userDefined(keys: Map<number, number>, shift: number[] | undefined, projection: string): Crs {
  const datum = lookUpEpsg(keys.get(KEY.geographic) ?? 0)?.datum ?? keys.get(KEY.datum) ?? 0;
  const words = `${projection} ${lookUpDatum(datum)?.words ?? earthOf(keys)}${shift ? ` +towgs84=${shift}` : ''}`;
  return { ...(parseCrs(words) as Crs), datum: lookUpDatum(datum) && datum };
}

function horizontalOf(keys: Map<number, number>, shift: number[] | undefined): Crs | undefined {
  const unit = lookUpUnit(keys.get(KEY.unit) ?? 0) ?? keys.get(KEY.unitSize);
  const coded = fromEpsg(keys.get(KEY.projected) ?? 0);
  if (!coded) {
    const [model, base] = [keys.get(KEY.model), fromEpsg(keys.get(KEY.geographic) ?? 0)];
    const hasEarth = lookUpDatum(keys.get(KEY.datum) ?? 0) || keys.has(KEY.ellipsoid) || keys.has(KEY.radius);
    if (model === MODEL.geographic)
      return base ?? (hasEarth ? userDefined(keys, shift, '+proj=longlat') : fromEpsg(WGS84_CODE));
    if (model === MODEL.earthCentred) return base && isEarthCentred(base) ? base : fromEpsg(EARTH_CENTRED_WGS84);
    const projection = lookUpWords('projection', keys.get(KEY.projection) ?? 0) ?? speltOut(keys, unit ?? 1);
    if (projection) return userDefined(keys, shift, `${projection} +to_meter=${unit ?? 1}`);
    const hasOtherUnits = [unit, lookUpUnit(keys.get(KEY.heightUnit) ?? 0)].some((each) => each && each !== 1);
    return unit && hasOtherUnits ? localCrs(unit) : undefined;
  }
  if (!unit || coded.inDegrees || isSameUnit(unit, coded.unit)) return coded;
  // State plane files often give one system's code, and another unit.
  const definition = `${coded.definition.replace(/ \+(units|to_meter)=\S+/, '')} +to_meter=${unit}`;
  const datum = lookUpEpsg(coded.code as number)?.datum;
  return { ...coded, name: `${coded.name} in ${unitName(unit)}`, code: undefined, definition, unit, datum };
}

export function fromGeoKeys(directory: Buffer, doubles: Buffer = Buffer.alloc(0)): Crs | undefined {
  const { keys, shift } = readKeys(directory, doubles);
  const horizontal = horizontalOf(keys, shift);
  if (!horizontal) return undefined;
  const heights = keys.get(KEY.heights) ?? 0;
  const coded = withHeights(horizontal, heights);
  // The second version names a geographic system instead.
  const isEllipsoidal =
    (heights >= ELLIPSOID_HEIGHTS.first && heights <= ELLIPSOID_HEIGHTS.last) || fromEpsg(heights)?.inDegrees;
  const verticalUnit = lookUpUnit(keys.get(KEY.heightUnit) ?? 0);
  if (coded && (!verticalUnit || isSameUnit(verticalUnit, coded.verticalUnit as number))) return coded;
  const isAboveSea = coded ? true : isEllipsoidal ? false : undefined;
  return { ...horizontal, verticalUnit, isDepth: coded?.isDepth, isAboveSea };
}
