import fc from 'fast-check';
import { expect, test } from 'vitest';
import { table } from '../../support/files.js';
import { readPoints } from '../../support/reading.js';

const POINTS = [
  [1234.5, -2.25, 3, 0, 0, 1],
  [4, 5400000.25, 6.125, 0, -1, 0],
  [-7, 8, 0.5, 1, 0, 0],
  [10, 11, 12, 0, 1, 0],
];
const csv = table(POINTS, ',');
const commas = (text) => text.replaceAll('.', ',');
const eachCell = (change, separator) =>
  table(
    POINTS.map((point) => point.map(change)),
    separator,
  );

test.each(
  Object.entries({
    spaces: table(POINTS),
    aligned: eachCell((value) => String(value).padStart(12), ''),
    tabs: table(POINTS, '\t'),
    'commas and spaces': table(POINTS, ', '),
    'semicolons and decimal commas': commas(table(POINTS, ';')),
    'spaces and decimal commas': commas(table(POINTS)),
    'quoted decimal commas': eachCell((value) => `"${commas(String(value))}"`, ','),
    'grouped thousands': eachCell((value) => value.toLocaleString('en-US', { minimumFractionDigits: 3 }), '\t'),
    exponents: eachCell((value) => value.toExponential().toUpperCase(), ' '),
    'trailing separators': table(POINTS, ';').replaceAll('\n', ';\n'),
    CRLF: csv.replaceAll('\n', '\r\n'),
    CR: csv.replaceAll('\n', '\r'),
    'a byte-order mark': `\ufeffx,y,z,nx,ny,nz\n${csv}`,
    'UTF-16': Buffer.from(`\ufeffx,y,z,nx,ny,nz\r\n${csv}`, 'utf16le'),
    'UTF-16, big-endian': Buffer.from(`\ufeff${csv}`, 'utf16le').swap16(),
    'blank lines, empty rows and comments': `# a scan\n\n${csv.replace('\n', '\n\n,,,,,\n# more\n')}\n\n`,
    'title rows': `sep=,\nSurvey of plot 7,,,,,\nExported 2026-01-02 10:30\n\nX,Y,Z,Nx,Ny,Nz\n${csv}`,
    'a header as a comment, and a count': `//X Y Z Nx Ny Nz\n4\n${table(POINTS)}`,
    'names with spaces and units': `"Easting (m)","Northing (m)","Height (m)","Normal X","Normal Y","Normal Z"\n${csv}`,
    'columns in another order': `id,nz,ny,nx,note,z,y,x\n${table(
      POINTS.map((point, id) => [id, ...point.slice(3).reverse(), '"a, b"', ...point.slice(0, 3).reverse()]),
      ',',
    )}`,
    'a title below the header': `# x y z nx ny nz\nScan 12 of 30\n${table(POINTS)}`,
    'full-width digits': csv.replace('1234.5', '１２３４．５'),
    'a row of totals': `id,x,y,z,nx,ny,nz\n${table(
      POINTS.map((point) => ['total station', ...point]),
      ',',
    )}Total,9,9,9,1,0,1\n`,
    'unnamed point numbers': table(POINTS.map((point, id) => [id + 1, ...point])),
    'two files joined': `x y z nx ny nz\n${table(POINTS.slice(0, 2))}x y z nx ny nz\n${table(POINTS.slice(2))}`,
  }),
)('a table with %s', async (_, content) => {
  expect((await readPoints(content, { pieceSize: 5 })).points).toEqual(POINTS);
});

test('numbers are read exactly as Number reads them', async () => {
  const value = fc.double({ min: -1e20, max: 1e20, noNaN: true });
  const written = fc.oneof(
    value.map(String),
    value.map((each) => each.toFixed(4)),
    value.map((each) => each.toExponential(8)),
  );
  const property = fc.asyncProperty(fc.array(fc.tuple(written, written, written), { minLength: 1 }), async (rows) => {
    expect((await readPoints(table(rows))).points).toEqual(rows.map((row) => row.map(Number)));
  });
  await fc.assert(property, { seed: 1 });
});

test('three unnamed values that are colours are not taken for normals, and the guess is told', async () => {
  const { points, notices } = await readPoints('1 2 3 255 128 0\n4 5 7 12 0 200\n');
  expect(points).toEqual([
    [1, 2, 3],
    [4, 5, 7],
  ]);
  expect(notices).toEqual([expect.stringContaining('read as x,y,z,')]);
});

test.each([
  [`${table(POINTS).repeat(10_000)}1 2 oops 0 0 1\n`, /line 40,001 has "oops" where a number/],
  [`${table(POINTS)}1 2 3 0`, /line 5 has 4 values where 6 are expected.*truncated/],
  [`${'1 2 3\n'.repeat(9)}${'7 8 9 10\n'.repeat(4)}`, /line 13 has more than the 3 values/],
  ['1 2\n4 5 6\n7 8 9\n', /line 1 has 2 values/],
  ['x,y,depth\n1,2,3\n', /has no z column/],
  ['x,y,z\n1,5,2,5,3,5\n', /names 3 columns, but the rows have 6/],
  ['Dear reader,\nthis is a letter.\n', /not a point file/],
  [`1 2 3\n1 2 3\n${'7'.repeat(2 ** 21)}\n`, /line 3 is over the limit/],
])('a bad table is refused by line and cause (%#)', async (content, message) => {
  await expect(readPoints(content)).rejects.toThrow(message);
});

test('lines are counted rightly among blank, indented and comment lines, wherever those fall', async () => {
  const run = fc.tuple(fc.nat(40), fc.constantFrom('', '  ', '# 1 2 3', '  4 5 6', '\t-7 8.25 9'));
  await fc.assert(
    fc.asyncProperty(fc.array(run, { maxLength: 8 }), fc.constantFrom('\n', '\r\n'), async (runs, end) => {
      const plain = (count) => Array.from({ length: count }, (_, row) => `${row} 2.5 ${row * row}`);
      const lines = [...plain(300), ...runs.flatMap(([count, odd]) => [...plain(count), odd])];
      // The fault is in a later packet, so its number rests on the count of the earlier ones.
      const text = (lines.join(end) + end).repeat(250);
      const line = (250 * lines.length + 1).toLocaleString('en-US');
      await expect(readPoints(`${text}1 2 oops${end}`)).rejects.toThrow(`line ${line} has "oops"`);
    }),
    { seed: 20, numRuns: 15 },
  );
});

test.each([
  [
    'colours',
    '1 2 3 255 128 0\n4 5 7 12 0 200\n',
    [
      [1, 2, 3, 255, 128, 0],
      [4, 5, 7, 12, 0, 200],
    ],
  ],
  [
    'an intensity, then colours',
    '1 2 3 90 255 128 0\n4 5 7 80 12 0 200\n',
    [
      [1, 2, 3, 255, 128, 0],
      [4, 5, 7, 12, 0, 200],
    ],
  ],
  [
    'colours, then alpha',
    '1 2 3 9 128 0 255\n4 5 7 12 0 200 255\n',
    [
      [1, 2, 3, 9, 128, 0],
      [4, 5, 7, 12, 0, 200],
    ],
  ],
  [
    'PTS scans',
    '1\n1 2 3 -900 9 8 7\n1\n4 5 7 -800 6 5 4\n',
    [
      [1, 2, 3, 9, 8, 7],
      [4, 5, 7, 6, 5, 4],
    ],
  ],
])('unnamed columns with %s', async (_, content, expected) => {
  expect((await readPoints(content, { columns: ['color'] })).points).toEqual(expected);
});

test('given columns overrule the guess, and a stray long row is left out with a notice', async () => {
  const { points, notices } = await readPoints('9 3 2 1\n9 6 5 4\n9 6 5 4 4\n', { given: [undefined, 'z', 'y', 'x'] });
  expect(points).toEqual([
    [1, 2, 3],
    [4, 5, 6],
  ]);
  expect(notices).toEqual([expect.stringMatching(/line 3 .*left out/)]);
});

const ROWS = Array.from({ length: 300 }, (_, row) => [row + 0.5, (row % 7) + 0.25, 3]);

test.each(['#DIV/0!', '#N/A', '#VALUE!', '#WERT!', '#NV', '#####', 'Err:502'])(
  'rows that start with %s count as skipped',
  async (error) => {
    const rows = ROWS.map((row, at) => (at % 10 === 0 ? row.with(0, error) : row));
    for (const text of [table(rows), `x,y,z\n${table(rows, ',')}`, `300\n${table(rows)}`])
      expect(await readPoints(text)).toMatchObject({ points: ROWS.filter((_, at) => at % 10), skipped: 30 });
  },
);

test.each([1, 2])('rows are read if one in %i has a label that starts with #', async (step) => {
  const rows = ROWS.map((row, at) => [`${at % step ? 'P' : '#'}${at}`, ...row]);
  for (const text of [table(rows), `#id,x,y,z\n#no points here\n${table(rows, ',')}# 1,2,3,4\n#end, at 10\n`])
    expect(await readPoints(text)).toMatchObject({ points: ROWS, skipped: 0 });
});

test.each([0, 1, 100])('a PTS file whose count is %i gives all its rows', async (count) => {
  const text = `${count}\n${table(ROWS.slice(0, 200))}# the second scan\n100\n${table(ROWS.slice(200))}`;
  expect((await readPoints(text)).points).toEqual(ROWS);
});

test.each([
  ['1,234\t5\t6\n', '1,234,567\t5\t6\n', 1234],
  ['1,234\t5\t6\n', '1,234.5\t5\t6\n', 1234],
  ['1,234\t5\t6\n', '0,5\t5\t6\n', 1.234],
  ['"1,234",5,6\n', '"1234,567",5,6\n', 1.234],
  ['1,234;2,345;3,456\n', '', 1.234],
])('the comma of %j is decided by %j, far below', async (row, last, x) => {
  expect((await readPoints(row.repeat(1000) + last)).points[0][0]).toBe(x);
});

test.each([
  ['x\ty\tz\n7\t5\t6\n1,234\t5\t6\n', 3],
  ['1,234;5;6\n', 1],
  [`${table(ROWS)}1,234 5 6\n`, 301],
  [`${'1 2 3\n'.repeat(200_000)}1,234 5 6\n`, 200_001],
  ['{"x":1,"y":2,"z":3}\n{"x":"1,234","y":2,"z":3}\n', 2],
])('a comma that nothing decides is refused by its line (%#)', async (text, line) => {
  await expect(readPoints(text)).rejects.toThrow(
    new RegExp(`line ${line.toLocaleString('en-US')}\\b.*"1,234", where the comma may mark decimals or thousands`),
  );
});

test('between semicolons, a point that may group thousands is refused', async () => {
  await expect(readPoints('3.004;6.022;7\n')).rejects.toThrow(/line 1 has "3.004", where the point may mark/);
  expect((await readPoints('3.004;6.022;7.500\n')).points).toEqual([[3.004, 6.022, 7.5]]);
});

test('one slip does not turn the decimals of all other rows into thousands', async () => {
  await expect(readPoints(`${'1.234 2.345 3.456\n'.repeat(50)}1,5 2 3\n`)).rejects.toThrow(/line 51 has "1,5"/);
});

test('point numbers with gaps are no coordinate', async () => {
  expect((await readPoints(table(ROWS.map(([x, y, z], at) => [3 * at + (at % 2), x, y, z])))).points).toEqual(ROWS);
});

test('eastings and northings are taken before the degrees beside them', async () => {
  const { points, crs } = await readPoints('lat,lon,easting,northing,height\n52.1,4.3,84900,447500,3\n');
  expect([points, crs]).toEqual([[[84900, 447500, 3]], undefined]);
});

const objects = POINTS.map(([x, y, z, nx, ny, nz]) => ({ x, y, z, nx, ny, nz }));
const lines = (items) => items.map((item) => `${JSON.stringify(item)}\n`).join('');

test.each(
  Object.entries({
    'a list of objects': JSON.stringify(objects, null, 2),
    'a list of lists': JSON.stringify(POINTS),
    'objects by line': lines(objects),
    'lists by line': lines(POINTS).replaceAll('\n', '\r\n'),
    'points beside metadata': JSON.stringify({
      origin: [9, 9, 9],
      cameras: [{ x: 1, y: 1, z: 1 }],
      points: objects,
      bbox: [[0, 0, 0]],
    }),
    'vectors as lists': lines(
      POINTS.map((point) => ({ id: 'a', position: point.slice(0, 3), normal: point.slice(3) })),
    ),
    'vectors as objects': lines(
      objects.map(({ x, y, z, nx, ny, nz }) => ({ position: { x, y, z }, normal: { x: nx, y: ny, z: nz } })),
    ),
    'normals beside the points': JSON.stringify({
      points: POINTS.map((point) => point.slice(0, 3)),
      normals: POINTS.map((point) => point.slice(3)),
    }),
    'numbers as text, in capitals': JSON.stringify(objects, (_, value) =>
      typeof value === 'number' ? String(value) : value,
    ).toUpperCase(),
    GeoJSON: JSON.stringify({
      type: 'FeatureCollection',
      features: objects.map(({ x, y, z, ...properties }) => ({
        geometry: { type: 'Point', coordinates: [x, y, z] },
        properties,
      })),
    }),
    'NaN and null': `${lines(POINTS)}[NaN, 0, -Infinity, 0, 0, 1]\n[null, 0, 0, 0, 0, 1]\n`,
  }),
)('JSON with %s', async (_, content) => {
  expect((await readPoints(content, { pieceSize: 3 })).points).toEqual(POINTS);
});

test.each([
  [JSON.stringify(objects).slice(0, -1), /truncated/],
  ['[{"x":1,"y":2,"z":3},{"x":1,"y":2}]', /line 1, after 1 point comes a point with no z/],
  ['[1,2,3]\n[1,2,3,4]\n[1,2,3]\n', /line 2, .* 4 numbers, where 3/],
  ['{"x":1,"y":2,"z":3}\n{"x":1,"y":2,"z":oops}\n', /line 2 the JSON is not valid/],
  ['{"name":"hermesh"}', /holds no points/],
  ['{"points":[[1,2,3],[4,5,6]],"normals":[[0,0,1]]}', /2 points but 1 normal/],
  ['['.repeat(100_000), /nests over 64 deep/],
])('bad JSON is refused by cause (%#)', async (content, message) => {
  await expect(readPoints(content)).rejects.toThrow(message);
});
