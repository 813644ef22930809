import { expect, test } from 'vitest';
import { byteSize, counted } from '../../src/core/wording.ts';

test('counts are grouped as in English', () => {
  for (const count of [0, 2, 999, 1000, 12_345, 999_999.7, 9_876_543_210])
    expect(counted(count, 'point')).toBe(`${Math.round(count).toLocaleString('en')} points`);
  expect([counted(1, 'vertex', 'vertices'), counted(2, 'vertex', 'vertices')]).toEqual(['1 vertex', '2 vertices']);
});

test('sizes have the units that --memory takes', () => {
  expect([0, 999, 1536, 2 ** 28, 2 ** 30, 2 ** 45].map(byteSize)).toEqual(['0B', '999B', '1.5K', '256M', '1G', '32T']);
});
