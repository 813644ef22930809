import { createReadStream, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { info } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import { las } from '../../support/las.js';
import { readPoints } from '../../support/reading.js';
import { dataPath } from '../../support/run.js';

const LAS_POINTS = [
  { at: [500_000.125, 5_400_000.5, 3], color: [1, 2, 3], normal: [0, 0, 1], code: 6 },
  { at: [500_001, 5_400_002, -4.25], color: [40_000, 5, 6], normal: [0, -1, 0], code: 2 },
  { at: [500_009, 5_400_009, 9], color: [0, 0, 0], normal: [1, 0, 0], withheld: true },
  { at: [500_009, 5_400_009, 99], color: [0, 0, 0], normal: [1, 0, 0], code: 7 },
];

test.each([
  [0, 0],
  [1, 1],
  [2, 2],
  [3, 2],
  [4, 3],
  [5, 3],
  [6, 4],
  [7, 4],
  [8, 4],
  [9, 5],
  [10, 5],
])('LAS format %i in version 1.%i', async (format, minor) => {
  const { points } = await readPoints(las(LAS_POINTS, { format, minor }), {
    columns: ['normal', 'class', 'color'],
    pieceSize: 11,
  });
  const hasColor = [2, 3, 5, 7, 8, 10].includes(format);
  expect(points).toEqual(
    LAS_POINTS.slice(0, 2).map(({ at, normal, code, color }) => [...at, ...normal, code, ...(hasColor ? color : [])]),
  );
});

function pcd(encoding, body, viewpoint = '1 2 3') {
  const header = `# .PCD v0.7\nVERSION .7\nFIELDS x y z _ rgb\nSIZE 4 4 4 1 4\nTYPE F F F U F\nCOUNT 1 1 1 2 1\nWIDTH 2\nHEIGHT 1\nVIEWPOINT ${viewpoint} 1 0 0 0\n`;
  return Buffer.concat([Buffer.from(`${header}DATA ${encoding}\n`), Buffer.from(body)]);
}
const floats = (...values) => [...Buffer.from(Float32Array.from(values).buffer)];
const BGRA = [30, 20, 10, 0];
// Each field in turn, as two runs of literal bytes and a match that repeats the colour.
const LZF = [27, ...floats(1, 4, 2, 5, 3, 6), 0, 0, 0, 0, 3, ...BGRA, 2 << 5, 3];
const packedAsFloat = Buffer.from(BGRA).readFloatLE().toExponential(8);
const PCDS = {
  ascii: pcd('ascii', `1 2 3 0 0 ${packedAsFloat}\n4 5 6 0 0 ${0x0a141e}\n`),
  binary: pcd('binary', [...floats(1, 2, 3), 0, 0, ...BGRA, ...floats(4, 5, 6), 0, 0, ...BGRA]),
  binary_compressed: pcd('binary_compressed', [LZF.length, 0, 0, 0, 36, 0, 0, 0, ...LZF]),
};

test.each(Object.entries(PCDS))('PCD as %s', async (_, file) => {
  expect((await readPoints(file, { columns: ['color'] })).points).toEqual([
    [1, 2, 3, 10, 20, 30],
    [4, 5, 6, 10, 20, 30],
  ]);
});

const ptxScan = (rows) =>
  `1\n${rows.length}\n10 20 30\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1\n${rows.join('\n')}\n`;
const PTX = ptxScan(['1 2 3 0.5 9 8 7', '0 0 0 0.5']) + ptxScan(['2 0 0 0.5 1 2 3']);

test('PTX is posed, without its missing returns', async () => {
  expect(await readPoints(PTX, { columns: ['color'] })).toMatchObject({
    points: [
      [8, 21, 33, 9, 8, 7],
      [10, 22, 30, 1, 2, 3],
    ],
    skipped: 1,
  });
});

const OFF = '# made by hand\nNOFF 2 1 0\n1 2 3 0 0 1\n# between\n\n4 5 6 0 1 0 # last\n3 0 1 0\n';

test.each([
  ['OFF', OFF],
  ['OBJ', '# cloud\no scan\nv 1 2 \\\n 3\nv 4 5 6 1.0\nvn 0 0 1\nvn 0 1 0\nf 1//1 2//2 1//1\n'],
])('the vertices of %s', async (_, content) => {
  expect((await readPoints(content)).points).toEqual([
    [1, 2, 3, 0, 0, 1],
    [4, 5, 6, 0, 1, 0],
  ]);
});

test('OBJ normals that belong to faces are not taken for those of vertices', async () => {
  expect((await readPoints('v 1 2 3\nv 4 5 6\nvn 0 0 1\nvn 0 1 0\nf 1//2 2//1 1//1\n')).points).toEqual([
    [1, 2, 3],
    [4, 5, 6],
  ]);
});

async function expectNoCutPasses(file, stride = 1) {
  for (let length = file.length - 1; length > 0; length -= stride) {
    const outcome = await readPoints(file.subarray(0, length)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.name, outcome.stack).toBe('HermeshError');
    else expect(outcome.notices.join(), `cut at ${length}`).toContain('no line end');
  }
}

test.each(
  Object.entries({
    ...PCDS,
    LAS: las(LAS_POINTS, { format: 7, wkt: 'LOCAL_CS["site"]' }),
    OFF,
    PTX: ptxScan(['1 2 3 0.5', '4 5 6 0.5']),
    PTS: '2\n1 2 3 4\n5 6 7 8\n',
  }),
)('%s cut at any byte never passes as whole', (_, file) => expectNoCutPasses(Buffer.from(file)));

test('a flipped byte in E57 fails its checksum', async (context) => {
  const file = readFileSync(dataPath(context, 'formats/e57/bunnyInt32.e57'));
  file[5000] ^= 1;
  await expect(readPoints(file)).rejects.toThrow(/checksum fails at byte 4,096/);
});

test('a pipe too long for memory is put by on disk', async (context) => {
  const file = readFileSync(dataPath(context, 'formats/e57/bunnyInt32.e57'));
  const padded = scratch()('long.e57', Buffer.concat([file, Buffer.alloc(9 << 20)]));
  expect((await info(createReadStream(padded))).points).toBe(30_571);
});
