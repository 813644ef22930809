// GeoTIFF keys, in which LAS files before version 1.4 state their coordinate system.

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
  projected: 3072,
  projection: 3074,
  method: 3075,
  unit: 3076,
  unitSize: 3077,
  heights: 4096,
  heightUnit: 4099,
};
const MODEL = { geographic: 2, earthCentred: 3 };
const METHODS: Record<number, string> = {
  1: 'tmerc',
  3: 'omerc +no_uoff',
  7: 'merc',
  8: 'lcc',
  9: 'lcc',
  10: 'laea',
  11: 'aea',
  14: 'stere',
  16: 'sterea',
  18: 'cass',
  22: 'poly',
  26: 'nzmg',
  27: 'tmerc +axis=wsu',
  9815: 'omerc',
};
/** Writers disagree on which key holds a parameter, so each lists all that are seen. */
const PARAMETERS = {
  lat_1: [3078],
  lat_2: [3079],
  lat_0: [3081, 3085, 3089],
  lon_0: [3080, 3084, 3088],
  k_0: [3092, 3093],
  alpha: [3094],
  gamma: [3096],
};
const FALSE_ORIGIN = { x_0: [3082, 3086, 3090], y_0: [3083, 3087, 3091] };

function readKeys(directory: Buffer, doubles: Buffer): Map<number, number> {
  const keys = new Map<number, number>();
  for (let at = 8; at + 8 <= directory.length; at += 8) {
    const [key, location, , value] = [0, 2, 4, 6].map((offset) => directory.readUInt16LE(at + offset));
    if (location === 0) keys.set(key, value);
    else if (location === 34736 && 8 * value + 8 <= doubles.length) keys.set(key, doubles.readDoubleLE(8 * value));
  }
  return keys;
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
  adaptToMethod(all, method);
  return textOfWords(all);
}

/** A system that has no code of its own. */
function userDefined(keys: Map<number, number>, unit: number): Crs | undefined {
  const projection = lookUpWords('projection', keys.get(KEY.projection) ?? 0) ?? speltOut(keys, unit);
  const datum = lookUpEpsg(keys.get(KEY.geographic) ?? 0)?.datum ?? keys.get(KEY.datum) ?? 0;
  const ellipsoid = lookUpWords('ellipsoid', keys.get(KEY.ellipsoid) ?? 0) ?? '+ellps=GRS80';
  const crs = projection && parseCrs(`${projection} ${lookUpDatum(datum)?.words ?? ellipsoid} +to_meter=${unit}`);
  return crs ? { ...crs, datum: lookUpDatum(datum) && datum } : undefined;
}

function horizontalOf(keys: Map<number, number>): Crs | undefined {
  const unit = lookUpUnit(keys.get(KEY.unit) ?? 0) ?? keys.get(KEY.unitSize);
  const coded = fromEpsg(keys.get(KEY.projected) ?? 0);
  if (!coded) {
    const [model, base] = [keys.get(KEY.model), fromEpsg(keys.get(KEY.geographic) ?? 0)];
    if (model === MODEL.geographic) return base ?? fromEpsg(WGS84_CODE);
    if (model === MODEL.earthCentred) return base && isEarthCentred(base) ? base : fromEpsg(EARTH_CENTRED_WGS84);
    const hasOtherUnits = [unit, lookUpUnit(keys.get(KEY.heightUnit) ?? 0)].some((each) => each && each !== 1);
    return userDefined(keys, unit ?? 1) ?? (unit && hasOtherUnits ? localCrs(unit) : undefined);
  }
  if (!unit || coded.inDegrees || isSameUnit(unit, coded.unit)) return coded;
  // State plane files often give one system's code, and another unit.
  const definition = `${coded.definition.replace(/ \+(units|to_meter)=\S+/, '')} +to_meter=${unit}`;
  const datum = lookUpEpsg(coded.code as number)?.datum;
  return { ...coded, name: `${coded.name} in ${unitName(unit)}`, code: undefined, definition, unit, datum };
}

export function fromGeoKeys(directory: Buffer, doubles: Buffer = Buffer.alloc(0)): Crs | undefined {
  const keys = readKeys(directory, doubles);
  const horizontal = horizontalOf(keys);
  if (!horizontal) return undefined;
  const coded = withHeights(horizontal, keys.get(KEY.heights) ?? 0);
  const verticalUnit = lookUpUnit(keys.get(KEY.heightUnit) ?? 0);
  return coded && (!verticalUnit || isSameUnit(verticalUnit, coded.verticalUnit as number))
    ? coded
    : { ...horizontal, verticalUnit, isDepth: coded?.isDepth };
}
