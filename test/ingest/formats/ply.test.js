import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ply } from '../../support/files.js';
import { readPoints } from '../../support/reading.js';

const POINTS = [
  [1.5, -2.25, 3, 0, 0, 1],
  [4, 5, 6.125, 0, -1, 0],
  [-7, 8, 9, 1, 0, 0],
];
const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'];

/** Faces before the vertices, lists within them, and strips after. */
function awkward(encoding) {
  const header = [
    'ply',
    `format ${encoding} 1.0`,
    'comment end_header is not here',
    'element face 1',
    'property list uint8 int32 vertex_index',
    'element vertex 2',
    'property short z',
    'property list uchar short views',
    'property float64 X',
    'property uchar flags',
    'property float y',
    'element tristrips 1',
    'property list int int vertex_indices',
    'end_header',
    '',
  ].join('\r\n');
  const records = [
    [
      ['Uint8', 2],
      ['Int32', 0],
      ['Int32', 1],
    ],
    [
      ['Int16', -3],
      ['Uint8', 2],
      ['Int16', 10],
      ['Int16', 13],
      ['Float64', 1],
      ['Uint8', 10],
      ['Float32', 2],
    ],
    [
      ['Int16', 6],
      ['Uint8', 0],
      ['Float64', 4],
      ['Uint8', 13],
      ['Float32', 5],
    ],
    [
      ['Int32', 1],
      ['Int32', 7],
    ],
  ];
  if (encoding === 'ascii')
    return Buffer.from(header + records.map((record) => `${record.map(([, value]) => value).join(' ')}\r\n`).join(''));
  const values = records.flat().map(([type, value]) => {
    const view = new DataView(new ArrayBuffer(Number(/\d+/.exec(type)) / 8));
    view[`set${type}`](0, value, encoding === 'binary_little_endian');
    return Buffer.from(view.buffer);
  });
  return Buffer.concat([Buffer.from(header), ...values]);
}

test.each(ENCODINGS)('%s, plain or gzipped, in pieces of any size', async (encoding) => {
  for (const file of [ply(POINTS, { encoding }), gzipSync(ply(POINTS, { encoding, type: 'float' }))]) {
    for (const pieceSize of [1, 7, 4096])
      expect(await readPoints(file, { pieceSize })).toMatchObject({ points: POINTS, notices: [] });
  }
});

test.each(ENCODINGS)('%s with lists, other elements and CRLF', async (encoding) => {
  expect((await readPoints(awkward(encoding))).points).toEqual([
    [1, 2, -3],
    [4, 5, 6],
  ]);
});

test.each(ENCODINGS)('%s cut at any byte never passes as whole', async (encoding) => {
  for (const file of [ply(POINTS, { encoding }), awkward(encoding), gzipSync(ply(POINTS, { encoding }))]) {
    for (let length = 0; length < file.length; length++) {
      const outcome = await readPoints(file.subarray(0, length)).catch((error) => error);
      if (outcome instanceof Error)
        expect(outcome).toMatchObject({ name: 'HermeshError', message: expect.stringMatching(/^scan: /) });
      else expect([encoding, ...outcome.notices]).toEqual(['ascii', expect.stringContaining('no line end')]);
    }
  }
});

test('files joined end to end are all read, and other trailing data is reported', async () => {
  const joined = Buffer.concat(ENCODINGS.map((encoding) => ply(POINTS, { encoding })));
  expect((await readPoints(joined)).points).toEqual([...POINTS, ...POINTS, ...POINTS]);
  expect((await readPoints(`${ply(POINTS, { encoding: 'ascii' })}Scanned in 2020\n`)).notices).toEqual([
    expect.stringContaining('more data follows'),
  ]);
});

test.each(ENCODINGS)('points beyond the count are read, up to padding or the next file: %s', async (encoding) => {
  const points = Array.from({ length: 900 }, (_, at) => [at + 0.5, 2 - at, at % 7]);
  const whole = ply(points, { encoding, type: 'float' });
  const body = whole.subarray(whole.indexOf('end_header') + 11);
  const pcdHeader = `VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 900\nHEIGHT 1\nPOINTS 300\nDATA ${encoding.split('_')[0]}\n`;
  const files = [0, 300].map((count) =>
    Buffer.from(whole.toString('latin1').replace('vertex 900', `vertex ${count}`), 'latin1'),
  );
  if (!encoding.includes('big')) files.push(Buffer.concat([Buffer.from(pcdHeader), body]));
  for (const file of files)
    for (const padding of [0, 100])
      expect(await readPoints(Buffer.concat([file, Buffer.alloc(padding), whole]))).toMatchObject({
        points: [...points, ...points],
        notices: [expect.stringMatching(/[69]00 points more than its header counts/)],
      });
});

test('text declared as float is float, unless that would lose digits', async () => {
  const { points } = await readPoints(ply([[0.100000001, 5400000.123, 0.3]], { encoding: 'ascii', type: 'float' }));
  expect(points).toEqual([[Math.fround(0.1), 5400000.123, Math.fround(0.3)]]);
});

test('points that are not finite are skipped and counted, and normals become unit vectors', async () => {
  const rows = [
    [1, 2, 3, 0, 0, 5],
    [Number.NaN, 0, 0, 0, 0, 1],
    [0, Infinity, 0, 0, 0, 1],
    [4, 5, 6, Number.NaN, 0, 0],
  ];
  for (const encoding of ENCODINGS) {
    expect(await readPoints(ply(rows, { encoding }))).toMatchObject({
      points: [
        [1, 2, 3, 0, 0, 1],
        [4, 5, 6, 0, 0, 0],
      ],
      skipped: 2,
    });
  }
});
