import { expect, test } from 'vitest';
import { BlockIndex } from '../../src/store/block-index.ts';
import { findNeighbours } from '../../src/survey/neighbours.ts';
import { batchOf, segmentOf } from '../support/kernel.js';
import { sphere } from '../support/shapes.js';

test('nearest neighbours match brute force', async () => {
  const points = sphere(20_000);
  const index = new BlockIndex([
    await segmentOf([batchOf(points.slice(0, 9000))]),
    await segmentOf([batchOf(points.slice(8000))]),
  ]);
  const places = points.slice(0, 20).map((point) => point.slice(0, 3));
  const found = await findNeighbours(index, places, 12);
  for (const [at, [x, y, z]] of places.entries()) {
    const all = points
      .map((point) => (point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2)
      .sort((a, b) => a - b);
    expect(found[at].map(({ distance2 }) => distance2)).toEqual(all.slice(1, 13));
  }
});
