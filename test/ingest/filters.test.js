import { expect, test } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.ts';
import { infoCommand } from '../../src/cli/info.ts';
import { reconstructCommand } from '../../src/cli/reconstruct.ts';
import { info } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { las } from '../support/las.js';
import { meshBytes, streamOf } from '../support/run.js';
import { sheet } from '../support/shapes.js';

const ground = (corner, more = () => ({}), size = [20, 20]) =>
  sheet(4000, { corner, size }).map((point, index) => ({ at: point.slice(0, 3), ...more(index) }));
const MIXED = ground([-10, -10, 0], (index) => ({
  code: [2, 6, 5, 7][index % 4],
  returns: [
    [1, 1],
    [1, 2],
    [2, 2],
  ][index % 3],
  withheld: index % 10 === 0,
}));
const isClean = ({ code, withheld }) => code !== 7 && !withheld;
const square = (half) => [
  [-half, -half],
  [half, -half],
  [half, half],
  [-half, half],
  [-half, -half],
];
const within = (half, { at }) => Math.max(Math.abs(at[0]), Math.abs(at[1])) < half;

test.each([
  [[], isClean],
  [['--keep-noise'], () => true],
  [['--classes', '2,7'], ({ code, withheld }) => [2, 7].includes(code) && !withheld],
  [['--returns', 'last'], (point) => isClean(point) && point.returns[0] === point.returns[1]],
  [['--returns', '2'], (point) => isClean(point) && point.returns[0] === 2],
  [['--bbox', '-5.0005,-5.0005,5.0005,5.0005'], (point) => isClean(point) && within(5.0005, point)],
  [['--clip', 'area.json'], (point) => isClean(point) && within(8.0005, point) && !within(2.0005, point)],
])('%j keeps the right points, and info counts them all', async (flags, isKept) => {
  const folder = scratch();
  const scan = folder('scan.las', las(MIXED));
  const outline = folder(
    'area.json',
    JSON.stringify({ type: 'Feature', geometry: { type: 'Polygon', coordinates: [square(8.0005), square(2.0005)] } }),
  );
  const words = flags.map((flag) => (flag === 'area.json' ? outline : flag));
  const optionsOf = (command, ...more) => parseArguments([command.name, scan, ...more, ...words], [command]).options;
  expect((await info(scan, optionsOf(infoCommand))).points).toBe(MIXED.length);
  const { summary } = await meshBytes(scan, optionsOf(reconstructCommand, '-o', '-'));
  expect(summary.points).toBe(MIXED.filter(isKept).length);
});

test('filters that cannot apply, or leave nothing, say so', async () => {
  await expect(meshBytes(streamOf(ply(sheet(99))), { classes: [2] })).rejects.toThrow(/have no classes/);
  await expect(meshBytes(streamOf(las(MIXED)), { classes: [9] })).rejects.toThrow(/No points are left by --classes/);
});

test('a file outside the box is not decoded', async () => {
  const folder = scratch();
  const cutShort = las(ground([100, 100, 0])).subarray(0, 2000);
  const { summary } = await meshBytes([folder('a.las', las(ground([0, 0, 0]))), folder('b.las', cutShort)], {
    bbox: [-1, -1, 30, 30],
  });
  expect(summary.points).toBe(4000);
});
