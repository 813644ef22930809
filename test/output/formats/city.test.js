import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { areaOf, BLOCKS, EAST, GROUND, NORTH, ODD_ID, SIDE, writeEstate } from '../../support/estate.js';
import { scratch } from '../../support/files.js';
import { area, volume } from '../../support/meshes.js';
import { dataPath, needProgram } from '../../support/run.js';

async function written(name, options) {
  const path = scratch()(name);
  const summary = await writeEstate(path, options);
  return { path, summary, text: readFileSync(path, 'utf8') };
}

const cityOf = async (options) => JSON.parse((await written('site.city.json', options)).text);
const linesOf = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const ofType = ({ CityObjects }, type) => Object.values(CityObjects).filter((object) => object.type === type);

/** Each ring as a fan, from the estate's corner. A hole runs the other way, and so counts against its face. */
function meshOf({ vertices, transform: { scale, translate } }, objects) {
  const rings = objects.flatMap(({ geometry: [{ type, boundaries }] }) => boundaries.flat(type === 'Solid' ? 2 : 1));
  return {
    vertices: vertices.map((place) =>
      place.map((value, axis) => value * scale[axis] + translate[axis] - [EAST, NORTH, 0][axis]),
    ),
    faces: rings.flatMap((ring) => ring.slice(2).map((vertex, at) => [ring[0], ring[at + 1], vertex])),
  };
}

test('CityJSON and every line of CityJSONSeq meet the published schemas', async (context) => {
  const [whole, feature] = ['cityjson', 'cityjsonfeature'].map((name) =>
    new Ajv({ strict: false, validateFormats: false }).compile(
      JSON.parse(readFileSync(dataPath(context, 'schemas', `${name}.min.schema.json`))),
    ),
  );
  const [front, ...features] = linesOf((await written('site.city.jsonl')).text);
  for (const file of [await cityOf(), await cityOf({ blocks: [], crs: null }), front])
    expect(whole(file) || whole.errors).toBe(true);
  for (const line of features) expect(feature(line) || feature.errors).toBe(true);
  expect(whole({ ...front, CityObjects: { wrong: { type: 'BuildingPart' } } })).toBe(false);
});

test('CityJSON has each building as solids of its volume, and the other layers by their types', async () => {
  const { text, summary } = await written('site.city.json');
  const city = JSON.parse(text);
  expect([summary.buildings, city.metadata.referenceSystem]).toEqual([
    4,
    'https://www.opengis.net/def/crs/EPSG/0/32631',
  ]);
  const buildings = ofType(city, 'Building');
  expect(buildings.map(({ attributes }) => attributes.height)).toEqual(BLOCKS.map(({ height }) => height));
  for (const [at, building] of buildings.entries()) {
    const parts = building.children?.map((key) => city.CityObjects[key]) ?? [building];
    expect(parts).toHaveLength(BLOCKS[at].parts.length);
    expect(volume(meshOf(city, parts))).toBeCloseTo(areaOf(BLOCKS[at]) * BLOCKS[at].height, 3);
  }
  const [{ lod, semantics }] = city.CityObjects.court.geometry;
  expect([lod, ...semantics.values[0].slice(0, 3).map((value) => semantics.surfaces[value])]).toEqual([
    '2.2',
    { type: 'GroundSurface' },
    { type: 'RoofSurface', slope: 0 },
    { type: 'WallSurface' },
  ]);
  const covered = BLOCKS.reduce((sum, block) => sum + areaOf(block), 0);
  expect(area(meshOf(city, ofType(city, 'WaterBody')))).toBeCloseTo(256, 3);
  expect(area(meshOf(city, ofType(city, 'TINRelief')))).toBeCloseTo(SIDE ** 2 - covered - 256, 3);
  expect(volume(meshOf(city, ofType(city, 'SolitaryVegetationObject')))).toBeCloseTo(36, 3);
});

test('no id and no attribute is lost to another of its name', async () => {
  const ids = ['twin', 'twin', 'twin@10000_90000.1', '__proto__'];
  const { CityObjects } = await cityOf({ blocks: BLOCKS.map((block, at) => ({ ...block, id: ids[at] })) });
  const buildings = Object.entries(CityObjects).filter(([, { type }]) => type === 'Building');
  expect(buildings.map(([key, { attributes }]) => attributes.id ?? key)).toEqual(ids);
  expect(CityObjects.twin.attributes).toMatchObject({
    height: 12,
    footprint_footprint_Height: 'tall',
    footprint_height: 1,
  });
  expect(buildings[1][1].attributes.name).toBe('<b>007</b>');
});

test('CityJSONSeq has the same objects in the same places', async () => {
  const city = await cityOf();
  const [front, ...features] = linesOf((await written('site.city.jsonl')).text);
  expect(front).toEqual({ ...city, CityObjects: {}, vertices: [] });
  const resolved = (value, vertices) =>
    Array.isArray(value) ? value.map((each) => resolved(each, vertices)) : vertices[value];
  const placed = ({ CityObjects, vertices }) =>
    Object.entries(CityObjects).map(([key, { geometry, ...rest }]) => [
      key,
      rest,
      geometry && resolved(geometry[0].boundaries, vertices),
    ]);
  expect(features.flatMap(placed)).toEqual(placed(city));
  expect(features.map(({ id }) => id)).toContain(ODD_ID);
});

test('a box cuts the ground, and takes whole the buildings that it touches', async () => {
  // It takes in a low corner of the court's wall, and ends just short of the twins.
  const city = await cityOf({ bbox: [EAST + 24.5, NORTH + 8, GROUND - 1, EAST + 41, NORTH + 41, GROUND + 1] });
  expect(ofType(city, 'Building')).toHaveLength(1);
  expect(volume(meshOf(city, [city.CityObjects.court]))).toBeCloseTo(12 * areaOf(BLOCKS[0]), 3);
  expect(area(meshOf(city, ofType(city, 'TINRelief')))).toBeCloseTo(16.5 * 33 - 1, 2);
});

test('--layers chooses objects, and the ground is whole without the buildings', async () => {
  const ground = await cityOf({ layers: ['ground', 'water'] });
  expect(area(meshOf(ground, Object.values(ground.CityObjects)))).toBeCloseTo(SIDE ** 2, 3);
  const types = Object.values((await cityOf({ layers: ['building'] })).CityObjects).map(({ type }) => type);
  expect(new Set(types)).toEqual(new Set(['Building', 'BuildingPart']));
});

const WITHOUT_CODE = '+proj=utm +zone=31 +datum=WGS84 +units=m';

test.for([{}, { toCrs: 'EPSG:4326' }, { toCrs: 'EPSG:32632' }, { crs: WITHOUT_CODE }])(
  'GDAL puts the outlines where the scan is, with %o',
  async (options, context) => {
    needProgram(context, 'ogrinfo');
    const { path } = await written('site.geojson', options);
    const shape = 'ST_Transform(geometry, 32631)';
    const sql = `SELECT ST_Area(${shape}) a, ST_MinX(${shape}) x, ST_MinY(${shape}) y, height h, ST_IsValid(geometry) v FROM site`;
    const text = execFileSync('ogrinfo', ['-q', '-dialect', 'SQLite', '-sql', sql, path], { encoding: 'utf8' });
    const found = [...text.matchAll(/= (\S+)/g)].map(([, value]) => Number(value));
    const expected = BLOCKS.flatMap((block) => [
      areaOf(block),
      EAST + 8 * block.parts[0][0][0],
      NORTH + 8 * block.parts[0][0][1],
      block.height,
      1,
    ]);
    expect(found).toEqual(expected.map((value, at) => expect.closeTo(value, at % 5 === 0 ? 1 : 3)));
  },
);

test('GeoJSON winds its rings as RFC 7946 asks, and says when it has no CRS', async () => {
  const { text, summary } = await written('site.geojson', { crs: null });
  const { features, crs } = JSON.parse(text);
  const turn = (ring) => ring.slice(1).reduce((sum, [x, y], at) => sum + (ring[at][0] - x) * (ring[at][1] + y), 0) / 2;
  expect(features[0].geometry.coordinates.map(turn)).toEqual([48 * 40, -16 * 8]);
  expect(features.map(({ id, geometry }) => [id, geometry.type])).toEqual(
    BLOCKS.map(({ id, parts }) => [id, parts.length > 1 ? 'MultiPolygon' : 'Polygon']),
  );
  expect(features[0].properties).toMatchObject({ id: 'court', topHeight: 14, roofFaces: [{ slope: 0 }] });
  expect([crs, summary.buildings, summary.notes]).toEqual([undefined, 4, [expect.stringContaining('no CRS')]]);
});

test.each([
  ['site.geojson', { blocks: [] }, 'No building was found'],
  ['site.geojson', { hasOwners: false }, 'The next hermesh add'],
  ['site.city.json', { hasOwners: false }, 'The next hermesh add'],
  ['site.city.jsonl', { hasLayers: false }, 'must be started with --town'],
  ['site.city.json', { simplify: 1 }, 'CityJSON has no place for --simplify'],
  ['site.city.json', { format: '3dtiles' }, 'contradicts the name'],
  ['site.geojson', { toCrs: 'EPSG:4326', crs: null }, 'Give it with --crs'],
  ['site.geojson', { toCrs: 'north' }, 'must be the EPSG code'],
])('%s with %j is refused, and nothing is written', async (name, options, message) => {
  const folder = scratch();
  await expect(writeEstate(folder(name), options)).rejects.toThrow(message);
  expect(readdirSync(folder())).toEqual([]);
});
