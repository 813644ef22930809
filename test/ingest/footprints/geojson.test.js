import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fromEpsg } from '../../../src/crs/crs.ts';
import { scratch } from '../../support/files.js';
import { collection, crsMember, EVERYWHERE, feature, read, square, street, X, Y } from './support.js';

const readText = (text, ...rest) => read(scratch()('a.geojson', text), ...rest);
const lines = (features, start = '') => features.map((each) => `${start}${JSON.stringify(each)}\n`).join('');

test.for([
  ['a collection', collection(street(3))],
  ['a byte-order mark and CRLF', `\ufeff${collection(street(3)).replaceAll(',', ',\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${collection(street(3))}`, 'utf16le')],
  ['a feature a line', lines(street(3))],
  ['a sequence', lines(street(3), '\x1e')],
  ['a list', JSON.stringify(street(3))],
])('reads an area from %s', async ([, text]) => {
  const { footprints, notices } = await readText(text, [X + 55, Y, X + 70, Y + 1]);
  expect(footprints).toEqual([{ id: '2', polygons: [[square(X + 50, Y).slice(0, 4)]], attributes: { storeys: 1 } }]);
  expect(notices).toEqual([]);
});

test('reads a bare geometry, in plan', async () => {
  const coordinates = [square(0, 0).map((corner) => [...corner, 7])];
  const { footprints } = await readText(JSON.stringify({ type: 'Polygon', coordinates }));
  expect(footprints).toEqual([{ id: '1', polygons: [[square(0, 0).slice(0, 4)]], attributes: {} }]);
});

test('takes its own id, else an attribute, else its number', async () => {
  const of = (properties) => feature([square(X, Y)], properties);
  const features = [{ ...of({ id: 'a' }), id: 0 }, of({ FID: 9, GML_ID: 'b' }), of({ id: '', uid: 7 }), of(null)];
  expect((await readText(collection(features))).ids).toEqual(['0', 'b', '7', '4']);
});

test('keeps long whole numbers as text, and `__proto__` as data', async () => {
  const properties = '{"id":9007199254740993,"safe":9007199254740991,"__proto__":{"a":1}}';
  const [{ id, attributes }] = (await readText(collection([feature([square(X, Y)], 'P')]).replace('"P"', properties)))
    .footprints;
  expect(id).toBe('9007199254740993');
  expect(JSON.stringify(attributes)).toBe(properties.replace('9007199254740993', '"9007199254740993"'));
  expect(attributes.a).toBeUndefined();
});

test('counts what is no polygon in one note', async () => {
  const others = [feature([X, Y], {}, 'Point'), feature([]), { type: 'Feature', geometry: null }];
  const { ids, notices } = await readText(collection([...others, ...street(1)]));
  expect(ids).toEqual(['4']);
  expect(notices).toEqual([expect.stringContaining('skipped 3 features with no polygon')]);
});

test('heeds a crs member that follows the features', async () => {
  const [features, crs] = [street(2000), crsMember(28992)];
  const [early, late] = [
    { crs, features },
    { features, crs },
  ].map((root) => JSON.stringify(root));
  const expected = await readText(early, EVERYWHERE, fromEpsg(32631));
  expect(expected.footprints[0].polygons[0][0][0][1]).toBeGreaterThan(5e6);
  expect(await readText(late, EVERYWHERE, fromEpsg(32631))).toEqual(expected);
});

test('degrees beside a far scan without a CRS ask for one, and small lengths do not', async () => {
  const area = [X, Y, X + 100, Y + 100];
  await expect(readText(lines([feature([square(4.36, 52.01, 1e-4)])]), area)).rejects.toThrow('--crs');
  expect((await readText(lines([feature([square(4, 52)])]), area)).ids).toEqual([]);
});

test('numbers that are no degrees are in the system of the scan', async () => {
  const { footprints } = await readText(lines(street(1)), EVERYWHERE, fromEpsg(28992));
  expect(footprints[0].polygons).toEqual([[square(X, Y).slice(0, 4)]]);
});

test.for([
  ['it is empty', ''],
  ['Unpack it', 'PK\x03\x04'],
  ['Unpack it', gzipSync('{}')],
  ['none of them', 'x,y\n1,2\n'],
  ['breaks off', collection(street(2)).slice(0, -20)],
  ['in line 2 the JSON is not valid', '{\n"type" 1}'],
  ['this has none', collection([feature([X, Y], {}, 'Point')])],
  ['feature 2 must have rings', collection([...street(1), feature([[['a', 'b']]])])],
  ['nests over 64', '['.repeat(100)],
  ['two systems', collection(street(1)) + collection(street(1)).replace('28992', '32631')],
  ['10,000 rings', collection([feature(Array(10_001).fill(square(0, 0)))])],
  ['over 1M of attributes', collection([feature([square(X, Y)], { text: 'a'.repeat(1 << 20) })])],
])('refuses with "%s"', async ([message, text]) => {
  await expect(readText(text)).rejects.toThrow(new RegExp(`a\\.geojson: .*${message}`));
});

test('names a file that is missing, and a folder', async () => {
  await expect(read(scratch()('gone.gpkg'))).rejects.toThrow('gone.gpkg: no such file');
  await expect(read(scratch()())).rejects.toThrow('it is a folder');
});
