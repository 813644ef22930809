import { expect, test } from 'vitest';
import { coverTile } from '../../../src/stages/cover/cover.ts';
import { sheet } from '../../support/shapes.js';

const RULE = { support: 2, tolerance: 0.05 };
const tileOf = (left, right) => ({ low: [left, 0, 0], high: [right, 1, 1] });

/** Flat over the first brick, and rippled over the second. */
const points = sheet(2000, { size: [64, 32] }).map(([x, y]) => {
  const [height, slope] = x < 32 ? [0, 0] : [Math.sin(x - 32), Math.cos(x - 32)];
  return { position: [x, y, 16 + height], normal: [-slope, 0, 1].map((value) => value / Math.hypot(slope, 1)) };
});
const centres = {
  count: points.length,
  columns: {
    position: Float64Array.from(points.flatMap(({ position }) => position)),
    normal: Float32Array.from(points.flatMap(({ normal }) => normal)),
  },
};
const [flat, rippled] = [0, 1].map((brick) => coverTile(centres, tileOf(brick, brick + 1), RULE));

test('a plane needs few centres, and a rippled surface more', () => {
  expect(flat.length).toBeGreaterThan(0);
  expect(flat.length).toBeLessThan(250);
  expect(rippled.length).toBeGreaterThan(3 * flat.length);
});

test('tiles do not change the choice', () => {
  expect(coverTile(centres, tileOf(0, 2), RULE).sort()).toEqual([...flat, ...rippled].sort());
});
