// Frames in their sensor's coordinates find their poses, from every kind of file.

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { info, mesh } from '../../src/index.ts';
import { kittiBytes, kittiName, poseRows } from '../support/drive.js';
import { ply, scratch } from '../support/files.js';
import { seeded } from '../support/shapes.js';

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

const [FIRST, SECOND] = QUATERNIONS.map((row) => row.split(' ').map(Number));
/** The two poses under a header, each with its keys and then the values that `pick` takes from x, y, z, qx, qy, qz, qw. */
const headed = (header, keys, pick = (values) => values, separator = ',') =>
  `${header}\n${[FIRST, SECOND].map((values, at) => `${[keys[at], pick(values)].flat().join(separator)}\n`).join('')}`;
const scalarFirst = ([x, y, z, qx, qy, qz, qw]) => [x, y, z, qw, qx, qy, qz];
const withYaw = (quarter) => (values) => [...values.slice(0, 3), 0, 0, values[5] && quarter];
const AB = ['a.ply', 'b.ply'];
const STAMPS = ['1583836591.982590976', '1583836592.082590976'];
const STAMPED = STAMPS.map((stamp) => `${stamp}.ply`);
const NANOSECONDS = STAMPS.map((stamp) => stamp.replace('.', ''));
const SPLIT = ['cloud_1583836591_982590976.ply', 'cloud_1583836592_82590976.ply'];
const ROS = ['position.x', 'position.y', 'position.z', ...[...'xyzw'].map((part) => `orientation.${part}`)];

test.each(
  Object.entries({
    'the scalar first': [AB, headed('name,x,y,z,qw,qx,qy,qz', AB, scalarFirst)],
    'the scalar first, in a comment': [STAMPED, headed('# time tx ty tz qw qx qy qz', STAMPS, scalarFirst, ' ')],
    'parts numbered from 0': [AB, headed('file,x,y,z,q0,q1,q2,q3', AB, scalarFirst)],
    'columns in reverse': [AB, `qw,qz,qy,qx,z,y,x,name\n${SECOND.toReversed()},b\n${FIRST.toReversed()},a\n`],
    'a falling column that is no key': [AB, headed('speed,x,y,z,qx,qy,qz,qw', [9, 2])],
    'angles in radians': [AB, headed('name,x,y,z,roll,pitch,yaw', AB, withYaw(Math.PI / 2))],
    'angles, and a number in the name': [
      ['scan 1.ply', 'scan 2.ply'],
      headed('name,x,y,z,roll,pitch,yaw', ['scan 1', 'scan 2'], withYaw(90)),
    ],
    'angles in degrees': [AB, headed('name,x,y,z,roll,pitch,yaw', AB, withYaw(90))],
    'a matrix by columns': [
      AB,
      `r11,r21,r31,r12,r22,r32,r13,r23,r33,tx,ty,tz\n${POSES.map((pose) => [0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11].map((at) => pose[at])).join('\n')}`,
    ],
    "rostopic's columns": [
      STAMPED,
      headed(
        `%time,field.header.seq,field.header.stamp,field.header.frame_id,${ROS.map((name) => `field.pose.${name}`)}`,
        NANOSECONDS.map((stamp, at) => ['1583836599000000000', 7 + at, stamp, 'map']),
      ),
    ],
    "EuRoC's columns": [
      STAMPED,
      headed(
        '#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []',
        NANOSECONDS,
        scalarFirst,
      ),
    ],
    'seconds and nanoseconds': [
      SPLIT,
      `${headed(
        '#sec,nsec,x,y,z,qx,qy,qz,qw',
        STAMPS.map((stamp) => stamp.split('.')),
      )}1583836599,0,${FIRST}\n`,
    ],
    'seconds and microseconds in names': [
      ['1583836591_982590.ply', '1583836592_082590.ply'],
      `${headed('', STAMPS)}1583836599,${FIRST}\n`,
    ],
    'a number beside the time': [
      ['3.ply', '5.ply'],
      `${headed('frame,t,x,y,z,qx,qy,qz,qw', [
        [3, 0.5],
        [5, 0.7],
      ])}4,0.6,${FIRST}`,
    ],
    'no keys, and split times in names': [SPLIT, poseRows(POSES)],
    'no keys, and a clock in names': [['2024-05-01-12-00-59-1.ply', '2024-05-01-12-01-00-0.ply'], poseRows(POSES)],
    'no keys, and two numbers in names': [['run9_1.ply', 'run10_0.ply'], poseRows(POSES)],
    'no keys, and decimals in names': [['1.25.ply', '1.5.ply'], poseRows(POSES)],
    'times of another clock': [STAMPED, headed('', [0, 1.9])],
    'names that start with #': [['#1.ply', '#2.ply'], headed('', ['#1', '#2'])],
    'names of several words': [['a 1.ply', 'b.ply'], headed('', ['a 1.ply', 'b.ply'], undefined, ' ')],
    'names in another encoding': [['a.ply', 'e\u0301.ply'], Buffer.from(headed('', ['a', '\u00e9']), 'latin1')],
    'a row that is commented out': [AB, `#${POSES[1].join(' ')}\n${poseRows(POSES)}`],
    'each row in quotes': [AB, poseRows(POSES).replace(/.+/g, '"$&"')],
    gzip: [AB, gzipSync(poseRows(POSES))],
  }),
)('poses with %s place the frames', async (_, [names, text]) => {
  // The frames differ, so that it shows if they get each other's poses.
  const folder = framesCalled(names[0]);
  folder(`frames/${names[1]}`, ply([...SQUARE, [1, 0, 2]]));
  expect(await extentOf(folder('frames'), { poses: folder('poses.txt', text) })).toEqual(BOTH.with(5, 32));
});

test('roll, pitch and yaw turn about x, y and z in that order, in the unit of the header', async () => {
  const folder = scratch();
  const frame = folder('a.xyz', '1 2 3\n');
  const at = async (text) => (await info(frame, { poses: folder('poses.txt', text) })).bounds.min;
  const near = (point) => point.map((value) => expect.closeTo(value, 6));
  expect(await at('name,x,y,z,yaw,pitch,roll\na,0,0,0,180,90,90')).toEqual(near([-2, 3, -1]));
  const [cos, sin] = [Math.cos(Math.PI / 90), Math.sin(Math.PI / 90)];
  for (const header of ['name x y z roll pitch yaw (deg)', 'name x y z roll pitch yaw\n- m m m deg deg deg'])
    expect(await at(`${header}\na 0 0 0 0 0 2`)).toEqual(near([cos - 2 * sin, sin + 2 * cos, 3]));
});

test.each([
  ['100.25.ply', '', [100, 100.5]],
  ['1583836591.25.ply', '', [1583836591000, 1583836591500]],
  ['1583836591250000.ply', '', ['1583836591000000000', '1583836591500000000']],
  ['100.25.ply', 'time (ms),x,y,z,qx,qy,qz,qw', [100000, 100500]],
])('a frame between two times, %s, gets the pose between theirs', async (name, header, times) => {
  const folder = framesCalled(name);
  const poses = folder('poses.txt', headed(header, times));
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
  for (const [first, second] of [
    [0, 0.1],
    ['000000.bin', '000001.bin'],
  ]) {
    const poses = folder('poses.txt', `${first} 0 0 0 0 0 0 1\n${second} 0 0 5 0 0 0 1\n`);
    expect(await extentOf(folder('frames'), { poses })).toEqual([0, 0, 0, 6, 1, 1]);
  }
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
  [['0.ply'], `${poseRows(POSES)}1 0 0 0 0\n`, /line 3 has 5 values where 12/],
  [['0.ply'], `${poseRows(POSES)}1 0\n${poseRows(POSES)}`, /line 3 has 2 values/],
  [['0.ply'], poseRows([...POSES, POSES[0].with(0, '#DIV/0!'), ...POSES]), /line 3 has "#DIV.0!" where a number/],
  [['0.ply'], poseRows([POSES[0].with(0, '#N/A'), ...POSES]), /line 1 has "#N.A" where a number/],
  [['0.ply'], poseRows([POSES[0].with(0, 'about 1'), ...POSES]), /line 1 has 13 values/],
  [AB, headed('name,x,y,z,a,b,c,d', AB), /header in line 1, .* does not name the columns of a pose/],
  [AB, headed('# x y z qw qx qy qz', AB, scalarFirst, ' '), /header in line 1, .* does not name/],
  [AB, headed('name,x,y,z,w,x,y,z', AB, scalarFirst), /header in line 1, .* does not name/],
  [AB, headed('name,lon,lat,alt,qx,qy,qz,qw', AB), /latitudes and longitudes/],
  [['2024-05-01-12-00-00-001.ply'], poseRows(POSES), /its name does not tell which/],
  [['11.5.ply'], headed('', [10, 13]), /between lines 2 and 3, which are over 1 s apart/],
  [AB, 'a 1 2\n', /line 1 is "a 1 2", and no line has numbers for x, y and z/],
  [['0.bin', '1.bin'], poseRows([POSES[0], POSES[0].with(11, 5)]), /moves along z.*no calib.txt/],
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
  const withObject = JSON.stringify({ pose: { position: { x: 1, y: 2, z: 3 } }, points: SQUARE });
  await expect(info(Buffer.from(withObject))).rejects.toThrow(/its pose is not a list of numbers/);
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
