// Frames in their sensor's coordinates find their poses, from every kind of file.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { info, mesh } from '../dist/index.js';
import { kittiBytes, kittiName, poseRows } from './support/drive.js';
import { ply, scratch } from './support/files.js';
import { seeded } from './support/shapes.js';

const random = seeded(1);
/** A unit square, one ahead of the sensor. */
const SQUARE = [[1, 0, 0], [1, 1, 1], ...Array.from({ length: 400 }, () => [1, random(), random()])];
const HALF = Math.SQRT1_2;
/** The second is a quarter turn to the left, at 10, 20, 30. */
const POSES = [
  [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0],
  [0, -1, 0, 10, 1, 0, 0, 20, 0, 0, 1, 30],
];
const QUATERNIONS = ['0 0 0 0 0 0 1', `10 20 30 0 0 ${HALF} ${HALF}`];
const BOTH = [0, 0, 0, 10, 21, 31];

async function extentOf(inputs, options) {
  const { min, max } = (await info(inputs, options)).bounds;
  return [...min, ...max].map((value) => Number(value.toFixed(4)) + 0).with(0, Math.min(0, min[0]));
}

function framesCalled(...names) {
  const folder = scratch();
  for (const name of names) folder(`frames/${name}`, name.endsWith('.bin') ? kittiBytes(SQUARE.flat()) : ply(SQUARE));
  return folder;
}

test.each([
  ["KITTI's, by number", ['000000.bin', '000001.bin'], poseRows(POSES)],
  ["KITTI's, for some of its frames", ['000000.bin', '000002.bin'], poseRows([POSES[0], POSES[0], POSES[1], POSES[0]])],
  ["KITTI's, in order", ['f-50.ply', 'f-100.ply'], poseRows(POSES)],
  ["KITTI's, counted from 1", ['1.ply', '2.ply'], poseRows(POSES)],
  ['16 numbers a row', ['a.ply', 'b.ply'], poseRows(POSES.map((pose) => [...pose, 0, 0, 0, 1]))],
  [
    "TUM's",
    ['1305031102.25.ply', '1305031102.5.ply'],
    `# t x y z\n1305031102.0 ${QUATERNIONS[1]}\n1305031102.25 ${QUATERNIONS[0]}\n1305031102.5 ${QUATERNIONS[1]}\n`,
  ],
  [
    "TUM's, with names in nanoseconds",
    ['1305031102250000000.ply', '1305031102500000000.ply'],
    `1305031102.25 ${QUATERNIONS[0]}\n1305031102.5 ${QUATERNIONS[1]}\n1305031103 ${QUATERNIONS[1]}\n`,
  ],
  [
    'a table from a spreadsheet',
    ['scan a.ply', 'b.ply'],
    `\ufeffname,m11,m12\r\n"b.ply",${POSES[1]}\r\nscan a,${POSES[0]}\r\n\r\n`,
  ],
  [
    'a table with decimal commas',
    ['a.ply', 'b.ply'],
    QUATERNIONS.map((row, at) => `${'ab'[at]};${row.replaceAll(' ', ';').replaceAll('.', ',')}\n`).join(''),
  ],
  [
    "Stanford's",
    ['a.ply', 'b.ply'],
    `camera 0 0 0 0 0 0 1\nbmesh a.ply ${QUATERNIONS[0]}\nbmesh b 10 20 30 0 0 ${-HALF} ${HALF}\n`,
  ],
])('%s poses place the frames', async (_, names, text) => {
  const folder = framesCalled(...names);
  expect(await extentOf(folder('frames'), { poses: folder('frames/poses.txt', text) })).toEqual(BOTH);
});

test('a frame between two times gets the pose between theirs', async () => {
  const folder = framesCalled('100.25.ply');
  const poses = folder('poses.txt', `100 ${QUATERNIONS[0]}\n100.5 ${QUATERNIONS[1]}\n`);
  const { min, max } = (await info(folder('frames'), { poses })).bounds;
  expect([min[2], max[2]]).toEqual([15, 16]);
  expect(max[0]).toBeCloseTo(5 + HALF, 1);
  expect(max[1]).toBeCloseTo(10 + 2 * HALF, 4);
});

test("calib.txt applies to a camera's poses, and not to the LiDAR's beside it", async () => {
  const folder = framesCalled('000000.bin', '000001.bin');
  folder('calib.txt', 'P0: 7 0 6 0 0 7 1 0 0 0 1 0\nTr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n');
  const ahead = (axis) => poseRows([POSES[0], POSES[0].with(4 * axis + 3, 5)]);
  for (const axis of [2, 0])
    expect(await extentOf(folder('frames'), { poses: folder('poses.txt', ahead(axis)) })).toEqual([0, 0, 0, 6, 1, 1]);
});

test.each([
  [
    ['000000.bin', '000005.bin', '000001.bin'],
    poseRows(POSES),
    /000005.bin: .* no pose for it: it is 5, and the poses run from 0 to 1/,
  ],
  [['a.ply', 'b.ply', 'c.ply'], poseRows(POSES), /a.ply: its name does not tell which of the 2 poses/],
  [['a.ply', 'b.ply'], `a ${POSES[0].join(' ')}\n`, /b.ply: .* no pose for it/],
  [['a.ply'], POSES.map((pose) => `a ${pose.join(' ')}\n`).join(''), /a.ply: .* two poses .* lines 1 and 2/],
  [['x/0.ply', 'y/0.ply', 'y/1.ply'], poseRows(POSES), /y.0.ply: it and .*x.0.ply both match/],
  [['10.5.ply', '99.5.ply'], `10.5 ${QUATERNIONS[0]}\n11 ${QUATERNIONS[0]}\n`, /99.5.ply: .* no pose/],
  [['0.ply'], poseRows([POSES[0].with(0, 2)]), /line 1 is not a rotation/],
  [['0.ply'], '1 0 0 0 0 1 0 0 0 0 1 0 5 6 7 1\n', /by rows, not by columns/],
  [['0.ply'], `${poseRows(POSES)}1 0 0 0 0\n`, /line 3 has 5 numbers/],
])('%j with a missing, doubtful or bad pose is an error that says so', async (names, text, message) => {
  const folder = framesCalled(...names);
  await expect(info(folder('frames'), { poses: folder('poses.txt', text) })).rejects.toThrow(message);
});

test('poses that are not applied get a note', async () => {
  const folder = framesCalled(kittiName(0), kittiName(1));
  const poses = folder('frames/poses.txt', poseRows(POSES));
  for (const options of [{}, { sensor: poses }]) {
    const notes = [];
    expect(await extentOf(folder('frames'), { ...options, onNotice: (note) => notes.push(note) })).toEqual([
      0, 0, 0, 1, 1, 1,
    ]);
    expect(notes.join('\n')).toMatch(/poses.txt.* holds poses, which were not applied/);
  }
});

test('point arrays and NDJSON frames take a pose, before or after their points', async () => {
  const positions = SQUARE.flat();
  const notes = [];
  const arrays = [
    { positions, pose: POSES[0], colours: [] },
    { positions, pose: QUATERNIONS[1].split(' ').map(Number) },
  ];
  expect(await extentOf(arrays, { onNotice: (note) => notes.push(note) })).toEqual(BOTH);
  expect(notes.join()).toMatch(/the key "colours" is not used/);
  const rows = [0, 4, 8].map((at) => POSES[1].slice(at, at + 4));
  const lines = [
    { pose: POSES[0], points: SQUARE },
    { points: SQUARE, name: 'b', pose: rows },
  ];
  expect(await extentOf(Buffer.from(lines.map((line) => JSON.stringify(line)).join('\n')))).toEqual(BOTH);
  await expect(info({ positions, name: 'third', pose: [1, 2, 3] })).rejects.toThrow(/third: its pose has 3 numbers/);
});

test('a pose implies the sensor, and --range counts from it', async () => {
  const frame = { positions: SQUARE.flat(), pose: POSES[1] };
  const { normals, points } = await mesh(frame, { range: [0, 1.5] });
  expect(points).toBe(SQUARE.filter((point) => Math.hypot(...point) <= 1.5).length);
  expect(Math.max(...normals.filter((_, at) => at % 3 === 1))).toBeLessThan(-0.9);
});

test('a .bin of another kind, or cut short, is refused', async () => {
  const folder = framesCalled('0.bin');
  const doubles = Buffer.from(Float64Array.from(SQUARE.flat(), (value) => value - 0.3).buffer);
  await expect(info(folder('doubles.bin', doubles))).rejects.toThrow(/not KITTI's/);
  await expect(info(folder('short.bin', readFileSync(folder('frames/0.bin')).subarray(0, 5001)))).rejects.toThrow(
    /truncated/,
  );
});
