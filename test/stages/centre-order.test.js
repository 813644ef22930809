import { expect, test } from 'vitest';
import { readCentres } from '../../src/stages/centres.ts';
import { freshKernel, indexOf } from '../support/kernel.js';

test('centres at one place that face +y and −y have one order', async () => {
  const facing = (y) => [1, 2, 3, 0, y, 0];
  const orders = [];
  for (const points of [
    [facing(1), facing(-1)],
    [facing(-1), facing(1)],
  ]) {
    const index = await indexOf(points);
    orders.push([
      ...(await readCentres(freshKernel(), index.refsIn(index.bounds), index.bounds, 1, 10)).columns.normal,
    ]);
  }
  expect(orders).toEqual([
    [0, -1, 0, 0, 1, 0],
    [0, -1, 0, 0, 1, 0],
  ]);
});
