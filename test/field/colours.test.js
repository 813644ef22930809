import { expect, test } from 'vitest';
import { scratch, table } from '../support/files.js';
import { las } from '../support/las.js';
import { parsePly } from '../support/meshes.js';
import { meshBytes, streamOf } from '../support/run.js';
import { sheet } from '../support/shapes.js';

const ground = (corner, more = () => ({}), size = [20, 20]) =>
  sheet(4000, { corner, size }).map((point, index) => ({ at: point.slice(0, 3), ...more(index) }));

test('colours of 8 and 16 bits agree, and a file without any gets a notice and grey', async () => {
  const folder = scratch();
  folder('a.las', las(ground([0, 0, 0], () => ({ color: [200, 100, 50] }))));
  folder('b.las', las(ground([20, 0, 0], () => ({ color: [200 * 257, 100 * 257, 50 * 257] }))));
  folder('c.xyz', `x y z r g b\n${table(ground([40, 0, 0]).map(({ at }) => [...at, 200 / 255, 100 / 255, 50 / 255]))}`);
  folder('d.las', las(ground([60, 0, 0])));
  const { bytes, notices } = await meshBytes(folder());
  const colorsWhere = (holds) => [
    ...new Set(
      parsePly(bytes)
        .vertices.filter(([x]) => holds(x))
        .map((vertex) => vertex.slice(6, 9).join()),
    ),
  ];
  expect(colorsWhere((x) => x < 58)).toEqual(['200,100,50']);
  expect(colorsWhere((x) => x > 62)).toEqual(['160,160,160']);
  expect(notices.join()).toMatch(/d.las: no colour/);
  expect(parsePly((await meshBytes(folder('d.las'))).bytes).names).not.toContain('red');
});

test('intensity and class can stand in for colour', async () => {
  const text = `x y z intensity class\n${table(sheet(4000).map(([x, y]) => [x, y, 0, 1000 * x, x < 0.5 ? 2 : 6]))}`;
  const sides = async (color) => {
    const { vertices } = parsePly((await meshBytes(streamOf(text), { color })).bytes);
    return [0.1, 0.9].map((place) => vertices.find(([x]) => Math.abs(x - place) < 0.02).slice(6, 9));
  };
  const [dim, bright] = await sides('intensity');
  expect(bright[0] - dim[0]).toBeGreaterThan(180);
  expect(await sides('class')).toEqual([
    [160, 120, 80],
    [200, 80, 70],
  ]);
});
