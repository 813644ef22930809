import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BLOCK_POINTS, LARGEST_BLOCK, readBlock } from '../../src/store/block.ts';
import { BlockIndex } from '../../src/store/block-index.ts';
import { batchOf, segmentOf } from '../support/kernel.js';
import { chaos } from '../support/shapes.js';

async function rowsIn(index, blocks) {
  const rows = [];
  for (const block of blocks) {
    const { count, columns } = await readBlock(index.refOf(block), new Uint8Array(LARGEST_BLOCK));
    const at = (values, width, point) => [
      ...(values.length === width ? values : values.subarray(width * point, width * (point + 1))),
    ];
    for (let point = 0; point < count; point++) {
      rows.push([
        ...at(columns.position, 3, point),
        ...(columns.source ? [...at(columns.source, 1, point), ...at(columns.sensor, 3, point)] : []),
      ]);
    }
  }
  return rows;
}

test('a box search finds every point that brute force does', async () => {
  const points = [...chaos(30_000), ...Array(9000).fill([0.1, 0.1, 0.1, 0, 0, 1]), [1e6, 0, 0, 0, 0, 1]];
  const index = new BlockIndex([await segmentOf([batchOf(points)])]);
  for (const block of index.search(index.bounds)) expect(index.countOf(block)).toBeLessThanOrEqual(BLOCK_POINTS);
  const corner = fc.array(fc.double({ min: -0.6, max: 0.4, noNaN: true }), { minLength: 3, maxLength: 3 });
  const property = fc.asyncProperty(corner, async (min) => {
    const max = min.map((value) => value + 0.3);
    const inside = (rows) =>
      rows
        .filter((row) => min.every((low, axis) => row[axis] >= low && row[axis] <= max[axis]))
        .map((row) => row.slice(0, 3).join())
        .sort();
    expect(inside(await rowsIn(index, index.search({ min, max })))).toEqual(inside(points));
  });
  await fc.assert(property, { seed: 1, numRuns: 15 });
  expect(index.search({ min: [10, -1, -1], max: [1000, 1, 1] })).toEqual([]);
});
