import { expect, test } from 'vitest';
import { keepPoints } from '../../src/core/batch.ts';
import { BrickTable } from '../../src/core/brick-table.ts';
import { checksumOf } from '../../src/core/checksum.ts';
import { sortedByKey } from '../../src/core/lists.ts';
import { seeded, shuffled } from '../support/shapes.js';

test('a table of bricks counts as a Map does, while it grows', () => {
  const random = seeded(1);
  const [table, expected] = [new BrickTable(2), new Map()];
  for (let amount = 1; amount <= 8000; amount++) {
    const key = [3, 12, 12, 12].map((span) => Math.floor(span * (random() - 0.5)));
    table.count(key, amount);
    expected.set(key.join(), (expected.get(key.join()) ?? 0) + amount);
  }
  expect([...table.keys()].map((key) => [key.join(), table.get(key)])).toEqual([...expected]);
  expect([table.find([9, 0, 0, 0]), table.get([9, 0, 0, 0])]).toEqual([-1, 0]);
});

test('the counting sort keeps the order of equals', () => {
  const random = seeded(2);
  const keys = new Uint32Array(500).map(() => 20 * random());
  const items = shuffled([...keys.keys()]);
  expect([...sortedByKey(Uint32Array.from(items), keys, 20)]).toEqual(items.toSorted((a, b) => keys[a] - keys[b]));
});

test('dropping points keeps their columns together, and a constant column as it is', () => {
  const columns = {
    position: Float64Array.of(0, 1, 2, 3, 4, 5, 6, 7, 8),
    class: Uint8Array.of(2, 5, 6),
    sensor: Float64Array.of(7, 8, 9),
  };
  const batch = { count: 3, columns };
  keepPoints(batch, Uint8Array.of(1, 0, 1));
  expect(batch).toEqual({
    count: 2,
    columns: {
      position: Float64Array.of(0, 1, 2, 6, 7, 8),
      class: Uint8Array.of(2, 6),
      sensor: Float64Array.of(7, 8, 9),
    },
  });
});

test('a checksum of parts, empty ones too, is the check value of CRC-32', () => {
  expect(checksumOf('123', new Uint8Array(0), Buffer.from('4567'), '', '89')).toBe(0xcbf43926);
});
