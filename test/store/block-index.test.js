import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScratchFile, Spool } from '../../src/io/spool.ts';
import { TempFolder } from '../../src/io/temp-folder.ts';
import { BLOCK_POINTS, LARGEST_BLOCK, readBlock } from '../../src/store/block.ts';
import { BlockIndex } from '../../src/store/block-index.ts';
import { SegmentBuilder } from '../../src/store/segment.ts';
import { findNeighbours } from '../../src/survey/neighbours.ts';

import { scratch } from '../support/files.js';
import { batchOf, freshKernel } from '../support/kernel.js';
import { chaos, sphere } from '../support/shapes.js';

async function segmentOf(batches, place = { kind: 'memory' }, key = 'key') {
  const builder = new SegmentBuilder(
    freshKernel(),
    batches.reduce((sum, batch) => sum + batch.count, 0),
  );
  for (const batch of batches) builder.add(batch);
  return builder.write({ place, key });
}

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

test('a spool keeps its order across memory and disk', async () => {
  const temp = new TempFolder(scratch()());
  const steps = fc.array(fc.option(fc.uint8Array({ maxLength: 40 }), { freq: 3 }), { maxLength: 60 });
  const property = fc.asyncProperty(steps, async (actions) => {
    const spool = new Spool(new ScratchFile(temp, 'spool', 60), { bytes: 50 });
    const queue = [];
    for (const bytes of [...actions, ...actions.map(() => null)]) {
      if (bytes) {
        queue.push(bytes.join());
        await spool.push(bytes.slice());
      } else expect((await spool.shift())?.join()).toBe(queue.shift());
    }
    await spool.close();
  });
  await fc.assert(property, { seed: 1 });
});

test('a spool that never runs empty gives its disk back as it is read', async () => {
  const temp = new TempFolder(scratch()());
  const spool = new Spool(new ScratchFile(temp, 'spool', 100), { bytes: 0 });
  for (let turn = 0; turn < 200; turn++) {
    await spool.push(new Uint8Array(50).fill(turn));
    if (turn >= 4) expect((await spool.shift())[49]).toBe(turn - 4);
  }
  const sizes = readdirSync(temp.path).map((name) => statSync(join(temp.path, name)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBe(spool.bytes);
  await spool.close();
});

test('a scratch file that is closed during a write finishes that first, and leaves nothing', async () => {
  const temp = new TempFolder(scratch()());
  const file = new ScratchFile(temp, 'spool');
  const [stretch] = await Promise.all([file.put(new Uint8Array(1 << 22)), file.close()]);
  expect(stretch.length).toBe(1 << 22);
  expect(readdirSync(temp.path)).toEqual([]);
  await expect(file.put(new Uint8Array(1))).rejects.toThrow('after it was closed');
});
