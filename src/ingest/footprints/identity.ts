// The name by which a footprint is known, whichever area is read.

import type { Attributes, Feature } from './feature.js';

/** Best first: those that count rows change with each export. A Shapefile cuts `identificatie` to ten letters. */
const ID_NAMES = [
  'id',
  'gml_id',
  'identificatie',
  'identifica',
  'osm_id',
  'osm_way_id',
  '@id',
  'building_id',
  'uid',
  'uuid',
  'guid',
  'globalid',
  'objectid',
  'ogc_fid',
  'fid',
];

function isId(value: unknown): boolean {
  return typeof value === 'number' || (typeof value === 'string' && value.trim() !== '');
}

export function idOf({ id, number }: Feature, attributes: Attributes): string {
  if (isId(id)) return String(id);
  const usable = Object.entries(attributes).filter(([, value]) => isId(value));
  const byName = new Map(usable.map(([name, value]) => [name.toLowerCase(), value]));
  return String(ID_NAMES.map((name) => byName.get(name)).find(isId) ?? number);
}
