// LAS and LAZ give all the points that are there, whatever their headers count.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { las } from '../../support/las.js';
import { readPoints } from '../../support/reading.js';
import { dataPath } from '../../support/run.js';

const COLUMNS = ['color', 'intensity', 'class', 'returnNumber', 'time'];
const PLACES = Array.from({ length: 100 }, (_, at) => [1000 + (at % 10), 2000 + Math.floor(at / 10), 3]);
const lasOf = (options) =>
  las(
    PLACES.map((at) => ({ at })),
    options,
  );

function counting(original, legacy, full) {
  const file = Buffer.from(original);
  file.writeUInt32LE(legacy, 107);
  if (file[25] >= 4) file.writeBigUInt64LE(BigInt(full ?? legacy), 247);
  return file;
}

test.each([
  [30, 100],
  [100, 30],
  [100, 700],
  [30, 30],
  [30, 60],
  [0, 0],
])('a LAS of 100 points that counts %i and %i', async (legacy, full) => {
  for (const wkt of [undefined, 'LOCAL_CS["site"]']) {
    const file = counting(lasOf({ minor: 4, wkt }), legacy, full);
    for (const path of [undefined, scratch()('scan.las')]) {
      const { points, notices, crs } = await readPoints(Buffer.concat([file, lasOf()]), { path });
      expect(points).toEqual([...PLACES, ...PLACES]);
      expect(notices).toEqual([expect.stringMatching(/It holds 100, and all are read/)]);
      expect(crs?.name).toBe(wkt && 'site');
    }
  }
});

test('a LAS that ends between its two counts is cut short', async () => {
  await expect(readPoints(counting(lasOf({ minor: 4 }), 30, 700))).rejects.toThrow(/after 100 of the 700/);
});

test.each([0, 'text '])('padding of %j after a LAS is not taken for records', async (fill) => {
  expect((await readPoints(Buffer.concat([lasOf(), Buffer.alloc(34 * 5, fill)]))).points).toEqual(PLACES);
});

const read = (file) => readPoints(file, { columns: COLUMNS, needsTime: true });

/** As a writer leaves it that was stopped before its table. */
function withoutTable(original, offset) {
  const start = original.readUInt32LE(96);
  const file = Buffer.from(original.subarray(0, Number(original.readBigInt64LE(start))));
  file.writeBigInt64LE(BigInt(offset ?? start), start);
  return file;
}

test.for([
  'loadersgl_pdrf4-1.3.laz',
  'loadersgl_pdrf5-1.3.laz',
  'loadersgl_pdrf7-v4-1.4.laz',
  'loadersgl_pdrf8-1.4.laz',
  'loadersgl_pdrf10-1.5.laz',
  'lazperf_point-time.las.laz',
])('%s gives the points of its LAS, also without its count or its table', async (name, context) => {
  const path = dataPath(context, 'formats/las', name);
  const { points } = await read(readFileSync(path.replace(/(\.las)?\.laz$/, '.las')));
  const whole = readFileSync(path);
  const forms = [
    whole,
    counting(whole, 0),
    withoutTable(whole),
    withoutTable(whole, -1),
    counting(withoutTable(whole), 0),
  ];
  if (whole[25] >= 4) forms.push(counting(whole, 300), counting(whole, 300, 1024), counting(whole, 1024, 5000));
  for (const [form, file] of forms.entries())
    expect(String((await read(file)).points), `form ${form}`).toBe(String(points));
});

test('a LAZ whose writer was killed gives its points so far, unless it counts more', async (context) => {
  const whole = readFileSync(dataPath(context, 'formats/las/loadersgl_pdrf5-1.3.laz'));
  const cut = withoutTable(whole).subarray(0, -1000);
  const [all, { points }] = [(await read(whole)).points, await read(counting(cut, 0))];
  expect(points.length).toBeGreaterThan(0.9 * all.length);
  expect(points).toEqual(all.slice(0, points.length));
  await expect(read(cut)).rejects.toThrow(/truncated/);
});

test.for(['loadersgl_pdrf5-1.3.laz', 'loadersgl_pdrf8-1.4.laz'])(
  '%s loses no points of its last chunk in silence',
  async (name, context) => {
    const file = counting(readFileSync(dataPath(context, 'formats/las', name)), 1000);
    await expect(read(file)).rejects.toThrow(/more points than the header counts/);
  },
);

test('a spatial index that is appended to a LAZ belongs to it', async (context) => {
  const [indexed, bare] = await Promise.all(
    ['lax', 'notable'].map((form) => read(readFileSync(dataPath(context, `cases/laz/f3-mix.${form}.laz`)))),
  );
  expect([indexed.notices, bare.notices]).toEqual([[], []]);
  expect(String(indexed.points)).toBe(String(bare.points));
});
