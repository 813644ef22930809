// A GeoPackage's geometry: a header, perhaps a box, and then well-known binary.

import { Geometry } from 'wkx';
import { brokenFileError } from '../../core/errors.js';
import type { Area } from '../../core/region.js';
import { grouped } from '../../core/wording.js';
import type { GeoJson, Polygon } from '../clip.js';
import { areasMeet, featureError, polygonsOfGeometry } from './feature.js';

const MAGIC = 0x4750;
const HEADER_BYTES = 8;
/** By the kind of box: none, in plan, with heights, with measures, and with both. */
const BOX_BYTES = [0, 32, 48, 48, 64];
const [LITTLE_ENDIAN, EMPTY] = [0x01, 0x10];
/** CircularString, CompoundCurve and MultiCurve. */
const CURVED_LINES = [8, 9, 11];
/** CurvePolygon, MultiSurface, PolyhedralSurface, TIN and Triangle. */
const OTHER_SURFACES = [10, 12, 15, 16, 17];

/** Undefined for a type of surface that is not read. Throws if the bytes are not sound. */
function parseWkb(wkb: Buffer): GeoJson | undefined {
  // The thousands tell of heights and measures.
  const type = (wkb[0] ? wkb.readUInt32LE(1) : wkb.readUInt32BE(1)) % 1000;
  if (OTHER_SURFACES.includes(type)) return undefined;
  return CURVED_LINES.includes(type) ? {} : Geometry.parse(wkb).toGeoJSON();
}

/** Undefined if its box misses the area. */
export function polygonsOfBlob(path: string, number: number, blob: unknown, area?: Area): Polygon[] | undefined {
  if (blob === null) return [];
  let geometry: GeoJson | undefined;
  try {
    const { buffer, byteOffset, length } = blob as Uint8Array;
    const bytes = Buffer.from(buffer, byteOffset, length);
    const flags = bytes.readUInt8(3);
    const boxBytes = BOX_BYTES[(flags >> 1) & 7];
    if (bytes.readUInt16BE(0) !== MAGIC || boxBytes === undefined) throw new RangeError('not a geometry');
    if (flags & EMPTY) return [];
    const side = (at: number): number =>
      bytes[flags & LITTLE_ENDIAN ? 'readDoubleLE' : 'readDoubleBE'](HEADER_BYTES + 8 * at);
    if (area && boxBytes > 0 && !areasMeet([side(0), side(2), side(1), side(3)], area)) return undefined;
    geometry = parseWkb(bytes.subarray(HEADER_BYTES + boxBytes));
  } catch {
    throw brokenFileError(path, `the geometry of feature ${grouped(number)} is damaged`);
  }
  if (geometry) return polygonsOfGeometry(path, number, geometry);
  throw featureError(path, number, 'is a curved polygon or a surface. Convert the file with ogr2ogr -nlt MULTIPOLYGON');
}
