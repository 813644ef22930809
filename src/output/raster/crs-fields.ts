// A coordinate system as GeoTIFF keys.

import { type Crs, unitName } from '../../crs/crs.js';
import { type Field, textField } from './tiff-directory.js';

const TAG = { keys: 34735, texts: 34737 };
const KEY = { model: 1024, rasterType: 1025, geographic: 2048, projected: 3072, citation: 3073, heights: 4096 };
const MODEL = { projected: 1, geographic: 2, userDefined: 32767 };
const PIXEL_IS_AREA = 1;
/** GeoTIFF 1.1. In a file of 1.0, GDAL ignores the system of heights. */
const VERSION = [1, 1, 1];

type Key = [key: number, tag: number, count: number, value: number];

/** GDAL takes the PROJ string of this extension in place of all that stands round it. */
function wktOf({ definition, unit }: Crs): string {
  if (!definition.startsWith('+')) return definition;
  const earth = 'DATUM["unknown",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0]';
  const base = `GEOGCS["unknown",${earth},UNIT["degree",0.0174532925199433]]`;
  return `PROJCS["unknown",${base},PROJECTION["custom_proj4"],UNIT["${unitName(unit)}",${unit}],EXTENSION["PROJ4","${definition}"]]`;
}

/** Keys hold 16 bits, and the upper half is private. */
function fitsKey(code: number | undefined): code is number {
  return code !== undefined && code < MODEL.userDefined;
}

function directoryOf(model: number, others: Key[]): Field {
  const keys = [[KEY.model, 0, 1, model], [KEY.rasterType, 0, 1, PIXEL_IS_AREA], ...others];
  return [TAG.keys, 'short', [...VERSION, keys.length, ...keys.flat()]];
}

export function crsFields(crs: Crs | undefined): Field[] {
  if (!crs) return [];
  const heights: Key[] = fitsKey(crs.verticalCode) ? [[KEY.heights, 0, 1, crs.verticalCode]] : [];
  const kind = crs.inDegrees ? 'geographic' : 'projected';
  if (fitsKey(crs.code)) return [directoryOf(MODEL[kind], [[KEY[kind], 0, 1, crs.code], ...heights])];
  if (!crs.definition) return [];
  // Esri's way to state any system, which GDAL also reads. A bar ends the text.
  const citation = `ESRI PE String = ${wktOf(crs).replaceAll('|', ' ')}|`;
  return [
    directoryOf(MODEL.userDefined, [[KEY.citation, TAG.texts, Buffer.byteLength(citation), 0], ...heights]),
    textField(TAG.texts, citation),
  ];
}
