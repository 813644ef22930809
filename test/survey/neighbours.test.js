import { expect, test } from 'vitest';
import { BlockIndex } from '../../src/store/block-index.ts';
import { SegmentBuilder } from '../../src/store/segment.ts';
import { findNeighbours } from '../../src/survey/neighbours.ts';
import { batchOf, freshKernel } from '../support/kernel.js';
import { sphere } from '../support/shapes.js';

async function segmentOf(batches, place = { kind: 'memory' }, key = 'key') {
  const builder = new SegmentBuilder(
    freshKernel(),
    batches.reduce((sum, batch) => sum + batch.count, 0),
  );
  for (const batch of batches) builder.add(batch);
  return builder.write({ place, key });
}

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
