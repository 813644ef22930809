import { execFileSync } from 'node:child_process';
import { readFootprints } from '../../../src/ingest/footprints/index.ts';
import { scratch } from '../../support/files.js';
import { needProgram } from '../../support/run.js';

export const EVERYWHERE = [-Infinity, -Infinity, Infinity, Infinity];
/** A place in Delft, in EPSG:28992. */
export const [X, Y] = [85_000, 447_500];

export async function read(path, area = EVERYWHERE, crs = undefined) {
  const [footprints, notices] = [[], []];
  for await (const each of readFootprints(path, { area, crs }, (notice) => notices.push(notice))) footprints.push(each);
  return { footprints, notices, ids: footprints.map(({ id }) => id) };
}

/** Closed and clockwise. */
export function square(x, y, side = 10) {
  return [
    [x, y],
    [x, y + side],
    [x + side, y + side],
    [x + side, y],
    [x, y],
  ];
}

export function feature(rings, properties = {}, type = 'Polygon') {
  return { type: 'Feature', properties, geometry: { type, coordinates: rings } };
}

export function crsMember(code) {
  return { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${code}` } };
}

export function collection(features) {
  return JSON.stringify({ type: 'FeatureCollection', crs: crsMember(28992), features });
}

/** Squares 50 apart, eastwards from X, Y. */
export function street(count) {
  return Array.from({ length: count }, (_, at) => feature([square(X + 50 * at, Y)], { storeys: at }));
}

/** `convert` has GDAL write the GeoJSON text under a name, in the format that its ending asks for. */
export function withGdal(context, text) {
  needProgram(context, 'ogr2ogr');
  const file = scratch();
  const source = file('source.geojson', text);
  function convert(name, ...words) {
    execFileSync('ogr2ogr', [...words, file(name), source], { stdio: 'pipe' });
    return file(name);
  }
  return { file, convert };
}
