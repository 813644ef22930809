// GDAL writes the files, and does the projections that ours must undo.

import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fromEpsg } from '../../../src/crs/crs.ts';
import { footprintFiles } from '../../../src/ingest/footprints/files.ts';
import { polygonsOfRings } from '../../../src/ingest/footprints/rings.ts';
import { collection, feature, read, square, street, withGdal, X, Y } from './support.js';

const SECOND_AND_THIRD = [X + 55, Y + 2, X + 105, Y + 4];
const sorted = (polygons) => polygons.map((rings) => rings.map((ring) => ring.map(String).sort()));

describe.for([
  ['a.shp', []],
  ['a.gpkg', []],
  ['unindexed.gpkg', ['-lco', 'SPATIAL_INDEX=NO']],
])('%s', ([name, options]) => {
  test.for(['XY', 'XYZ', 'XYM', 'XYZM'])('gives holes to their outlines in %s', async (dimensions, context) => {
    const polygons = [
      [square(X, Y, 50), square(X + 5, Y + 5, 40).reverse()],
      [square(X + 10, Y + 10, 20), square(X + 15, Y + 15, 5).reverse()],
      [square(X + 60, Y)],
    ];
    const { convert } = withGdal(context, collection([feature(polygons, {}, 'MultiPolygon')]));
    const { footprints } = await read(convert(name, ...options, '-dim', dimensions));
    const open = polygons.map((rings) => rings.map((ring) => ring.slice(1)));
    expect(footprints.map((each) => sorted(each.polygons))).toEqual([sorted(open)]);
  });

  test.for([28992, 4326, 3035])('reads an area from EPSG:%i', async (code, context) => {
    const path = withGdal(context, collection(street(5))).convert(name, ...options, '-t_srs', `EPSG:${code}`);
    const { footprints, ids, notices } = await read(path, SECOND_AND_THIRD, fromEpsg(28992));
    expect([ids, notices]).toEqual([['2', '3'], []]);
    const [[ring]] = footprints[0].polygons;
    const misses = ring.map(([x, y]) => Math.min(...square(X + 50, Y).map((to) => Math.hypot(x - to[0], y - to[1]))));
    expect(misses).toHaveLength(4);
    expect(Math.max(...misses)).toBeLessThan(0.1);
  });

  test('keeps the types of attributes', async (context) => {
    const values = { uid: 'é1', built: '1931-02-03', height: 7.25, listed: true, long: '9007199254740993', none: null };
    const text = collection([feature([square(X, Y)], values)]).replace('"9007199254740993"', '9007199254740993');
    const { footprints } = await read(withGdal(context, text).convert(name, ...options));
    expect(footprints).toMatchObject([{ id: 'é1', attributes: values }]);
  });

  test('refuses a file that is cut short, and one of points', async (context) => {
    const path = withGdal(context, collection(street(5))).convert(name, ...options);
    for (const length of [statSync(path).size >> 1, 50]) {
      truncateSync(path, length);
      await expect(read(path)).rejects.toThrow(`${name}: truncated`);
    }
    const points = withGdal(context, collection([feature([X, Y], {}, 'Point')])).convert(name, ...options);
    await expect(read(points)).rejects.toThrow('needs polygons');
  });
});

describe('a GeoPackage', () => {
  const runSql = (path, sql) => execFileSync('ogrinfo', [path, '-sql', sql], { stdio: 'pipe' });

  test('is read through its index', async (context) => {
    const path = withGdal(context, collection(street(5))).convert('a.gpkg', '-nln', 'a');
    runSql(path, 'DELETE FROM rtree_a_geom WHERE id = 2');
    expect((await read(path, SECOND_AND_THIRD)).ids).toEqual(['3']);
  });

  test('in WAL mode is read with nothing written beside it, unless changes wait', async (context) => {
    const { file, convert } = withGdal(context, collection(street(2)));
    const path = convert('a.gpkg', '--config', 'OGR_SQLITE_JOURNAL', 'WAL');
    expect(readFileSync(path)[18]).toBe(2);
    const before = [readdirSync(file()), statSync(file()).mtimeMs];
    expect((await read(path)).ids).toEqual(['1', '2']);
    expect([readdirSync(file()), statSync(file()).mtimeMs]).toEqual(before);
    file('a.gpkg-wal', 'changes');
    await expect(read(path)).rejects.toThrow('-wal');
  });

  test('with several layers needs one that is named for buildings', async (context) => {
    const { convert } = withGdal(context, collection(street(1)));
    convert('a.gpkg', '-nln', 'parcels');
    const path = convert('a.gpkg', '-update', '-nln', 'water');
    await expect(read(path)).rejects.toThrow('"parcels", "water"');
    convert('a.gpkg', '-update', '-nln', 'my "buildings"; --');
    expect(await read(path)).toMatchObject({ ids: ['1'], notices: [expect.stringContaining('; --" is read')] });
  });

  test('leaves out blobs, and says how to straighten curves', async (context) => {
    const { convert } = withGdal(context, collection(street(1)));
    const path = convert('a.gpkg', '-nln', 'a');
    runSql(path, "ALTER TABLE a ADD COLUMN photo BLOB DEFAULT x'00'");
    expect((await read(path)).footprints[0].attributes).toEqual({ fid: 1, storeys: 0 });
    await expect(read(convert('b.gpkg', '-nlt', 'CURVEPOLYGON'))).rejects.toThrow('-nlt MULTIPOLYGON');
  });
});

describe('a Shapefile', () => {
  test.for([
    ['UTF-8', 'Łódź'],
    ['CP1252', '€ café'],
    ['CP1251', 'Дом'],
    ['ISO-8859-2', 'Łódź'],
    ['CP932', '東京'],
  ])('in %s is decoded', async ([encoding, name], context) => {
    const { convert } = withGdal(context, collection([feature([square(X, Y)], { name })]));
    const { footprints } = await read(convert('a.shp', '-lco', `ENCODING=${encoding}`));
    expect(footprints[0].attributes).toEqual({ name });
  });

  test('finds side files in capitals, and does without its table', async (context) => {
    const { file, convert } = withGdal(context, collection(street(1)));
    convert('a.shp', '-lco', 'ENCODING=UTF-8');
    const names = ['a.SHP', 'a.DBF', 'a.PRJ', 'a.CPG'];
    for (const name of names) renameSync(file(name.toLowerCase()), file(name));
    expect(footprintFiles(file('a.SHP'))).toEqual(names.map((name) => file(name)));
    expect((await read(file('a.SHP'))).footprints[0].attributes).toEqual({ storeys: 0 });
    rmSync(file('a.DBF'));
    expect(await read(file('a.SHP'))).toMatchObject({ ids: ['1'], notices: [expect.stringContaining('no .dbf')] });
  });

  test('passes over deleted rows, and refuses a table that is cut short', async (context) => {
    const { file, convert } = withGdal(context, collection(street(2)));
    const path = convert('a.shp');
    const table = readFileSync(file('a.dbf'));
    table.write('*', table.readUInt16LE(8));
    writeFileSync(file('a.dbf'), table);
    expect((await read(path)).ids).toEqual(['2']);
    truncateSync(file('a.dbf'), table.length - 5);
    await expect(read(path)).rejects.toThrow('a.dbf: truncated');
  });

  test('may list a hole first, and wind its rings the wrong way', () => {
    const [outline, hole] = [square(0, 0).slice(1).reverse(), square(2, 2, 3).slice(1)];
    expect(polygonsOfRings([hole, outline])).toEqual([[outline, hole]]);
  });
});
