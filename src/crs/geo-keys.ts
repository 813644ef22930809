// GeoTIFF keys, in which LAS files before version 1.4 state their coordinate system.

import { type Crs, fromEpsg, parseCrs, withHeights } from './crs.js';

const KEY = {
  model: 1024,
  geographic: 2048,
  datum: 2050,
  projected: 3072,
  method: 3075,
  unit: 3076,
  heights: 4096,
  heightUnit: 4099,
};
const GEOGRAPHIC_MODEL = 2;
const UNITS: Record<number, number> = { 9001: 1, 9002: 0.3048, 9003: 1200 / 3937 };
const METHODS: Record<number, string> = {
  1: 'tmerc',
  7: 'merc',
  8: 'lcc',
  9: 'lcc',
  10: 'laea',
  11: 'aea',
  16: 'sterea',
};
/** Writers disagree on which key holds a parameter, so each lists all that are seen. */
const PARAMETERS = {
  lat_1: [3078],
  lat_2: [3079],
  lat_0: [3081, 3085, 3089],
  lon_0: [3080, 3084, 3088],
  k_0: [3092, 3093],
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

/** A projection that the keys spell out, having no code. */
function userDefined(keys: Map<number, number>, unit: number): Crs | undefined {
  const method = METHODS[keys.get(KEY.method) ?? 0];
  if (!method) return undefined;
  const words = (parameters: Record<string, number[]>, scale: number): string[] =>
    Object.entries(parameters).flatMap(([name, places]) => {
      const value = places.map((place) => keys.get(place)).find((each) => each !== undefined);
      return value === undefined ? [] : `+${name}=${value * scale}`;
    });
  // A datum's code is its geographic system's plus 2000.
  const base = fromEpsg(keys.get(KEY.geographic) ?? 0) ?? fromEpsg((keys.get(KEY.datum) ?? 0) - 2000);
  const datum = base?.definition.replace('+proj=longlat ', '') ?? '+ellps=GRS80';
  return parseCrs(
    [`+proj=${method}`, ...words(PARAMETERS, 1), ...words(FALSE_ORIGIN, unit), datum, `+to_meter=${unit}`].join(' '),
  );
}

function horizontalOf(keys: Map<number, number>): Crs | undefined {
  const unit = UNITS[keys.get(KEY.unit) ?? 0];
  const coded = fromEpsg(keys.get(KEY.projected) ?? 0);
  if (!coded) {
    const isGeographic = keys.get(KEY.model) === GEOGRAPHIC_MODEL;
    return isGeographic ? fromEpsg(keys.get(KEY.geographic) ?? 4326) : userDefined(keys, unit ?? 1);
  }
  if (!unit || coded.inDegrees || Math.abs(unit / coded.unit - 1) < 1e-5) return coded;
  // State plane files often give the metric system's code, and feet as their unit.
  const definition = `${coded.definition.replace(/ \+(units|to_meter)=\S+/, '')} +to_meter=${unit}`;
  return { ...coded, name: `${coded.name} in ${unit === 1 ? 'metres' : 'feet'}`, code: undefined, definition, unit };
}

export function fromGeoKeys(directory: Buffer, doubles: Buffer = Buffer.alloc(0)): Crs | undefined {
  const keys = readKeys(directory, doubles);
  const horizontal = horizontalOf(keys);
  if (!horizontal) return undefined;
  const coded = withHeights(horizontal, keys.get(KEY.heights) ?? 0);
  const verticalUnit = UNITS[keys.get(KEY.heightUnit) ?? 0];
  return coded && (!verticalUnit || verticalUnit === coded.verticalUnit) ? coded : { ...horizontal, verticalUnit };
}
