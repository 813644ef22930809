// A point has one colour, however the points are split into files.

import { expect, test } from 'vitest';
import { mesh } from '../../src/index.ts';
import { colorRanges } from '../../src/store/color-range.ts';
import { ply, scratch, table } from '../support/files.js';
import { las } from '../support/las.js';
import { batchHash, exportHash, ground, LENGTHS, opened } from '../support/projects.js';

const [LEFT, RIGHT] = [0, 30].map((left) => ground([left, 0, left + 15, 15]));
const NAMES = ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'];
const painted = (points, red) => points.map((point, at) => [...point, red.call ? red(at) : red, 0, 0]);

const asLas = (rows) => las(rows.map((row) => ({ at: row.slice(0, 3), normal: row.slice(3, 6), color: row.slice(6) })));
const asText = (rows) => table([NAMES, ...rows]);
const asPly = (type) => (rows) =>
  String(ply(rows, { encoding: 'ascii', names: NAMES })).replace(/double (?=red|green|blue)/g, `${type} `);

/** Those of the mesh over the right-hand points. */
async function redsOf(...contents) {
  const folder = scratch();
  const { positions, colors } = await mesh(
    contents.map((content, at) => folder(`${at}.scan`, content)),
    LENGTHS,
  );
  return [...new Set(colors.filter((_, at) => at % 3 === 0 && positions[at] > 25))];
}

test.each([
  ['16-bit LAS', asLas, 51_400, 200],
  ['8-bit LAS', asLas, 200, 1],
  ['16-bit text', asText, 40_000, 255],
  ['8-bit text', asText, 200, 1],
  ['16-bit PLY', asPly('ushort'), 65_535, 200],
])('the dark points of %s stay dark in a file of their own', async (_, write, bright, dark) => {
  const parts = [painted(LEFT, bright), painted(RIGHT, dark)];
  expect(await redsOf(write(parts.flat()))).toEqual([1]);
  expect(await redsOf(...parts.map(write))).toEqual([1]);
});

test('whole numbers by type never run to 1', async () => {
  expect(await redsOf(asPly('uchar')(painted(RIGHT, 1)))).toEqual([1]);
  expect(await redsOf(asPly('float')(painted(RIGHT, 1)))).toEqual([255]);
});

test('inputs that plainly differ keep their own ranges', async () => {
  const [wide, bytes] = [asLas(painted(LEFT, 40_000)), painted(RIGHT, 200)];
  expect(await redsOf(wide, asPly('uchar')(bytes))).toEqual([200]);
  expect(await redsOf(wide, asLas(bytes).fill('another program', 58, 73))).toEqual([200]);
  expect(await redsOf(asLas(painted(LEFT, (at) => 256 * (at % 256))), asLas(bytes))).toEqual([200]);
  expect(await redsOf(asText(painted(LEFT, 200)), asText(painted(RIGHT, 0.2)))).toEqual([51]);
});

test('a project colours its dark points anew when the bright ones come', async () => {
  const folder = scratch();
  const files = [folder('dark.las', asLas(painted(RIGHT, 200))), folder('bright.las', asLas(painted(LEFT, 40_000)))];
  const project = await opened(folder('project'), { ...LENGTHS, tile: 32 });
  for (const file of files) await project.add(file);
  expect(await exportHash(project)).toBe(await batchHash(files, LENGTHS));
});

test('sources that were stored without their coding keep the range that their brightest value gives', () => {
  const added = { brightest: 40_000, colorCoding: 'text' };
  expect(colorRanges([{ brightest: 1 }, { brightest: 200 }, { brightest: 999 }, added])).toEqual([
    1, 255, 65_535, 65_535,
  ]);
});
