// The ledger, the machine's limits, and what every task must be able to do.

import { expect, test } from 'vitest';
import { shareMemory, threadsWithin } from '../../src/engine/ledger.ts';
import { machineLimits } from '../../src/engine/machine.ts';
import { mesh } from '../../src/index.ts';
import { readCentres } from '../../src/stages/centres.ts';
import { BlockIndex } from '../../src/store/block-index.ts';
import { SegmentBuilder } from '../../src/store/segment.ts';
import { ply, scratch } from '../support/files.js';
import { batchOf, freshKernel } from '../support/kernel.js';
import { ground } from '../support/projects.js';

const MB = 2 ** 20;

test.each([
  [
    'version 2',
    {
      'proc/self/cgroup': '0::/jobs/one\n',
      'sys/fs/cgroup/jobs/one/memory.max': 'max\n',
      'sys/fs/cgroup/jobs/memory.max': `${400 * MB}\n`,
      'sys/fs/cgroup/jobs/one/cpu.max': '50000 100000\n',
    },
  ],
  [
    'version 1',
    {
      'proc/self/cgroup': '5:memory:/docker/a\n4:cpu,cpuacct:/docker/a\n',
      'sys/fs/cgroup/memory/memory.limit_in_bytes': `${400 * MB}\n`,
      'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '100000\n',
      'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
  ],
])("the defaults respect a container's limits, with control groups of %s", (_, files) => {
  const root = scratch();
  for (const [name, text] of Object.entries(files)) root(name, text);
  const machine = machineLimits(root());
  expect(machine).toEqual({ cores: 1, memory: 400 * MB });
  expect(shareMemory({}, [], machine)).toMatchObject({ threads: 1, memory: 320 * MB });
  expect(shareMemory({ memory: 2048 * MB, threads: 4 }, [], machine)).toMatchObject({ threads: 4, memory: 2048 * MB });
});

test('however many cores there are, what is shared out fits the budget, and a task alone gets the same', () => {
  for (const memory of [256, 300, 512, 1024, 8192].map((size) => size * MB)) {
    for (const needs of [[], [{ mainBytes: 24 * MB, threadBytes: 60 * MB }]]) {
      const budgets = [1, 2, 13, 128].map((cores) => shareMemory({ memory }, needs, { cores, memory: Infinity }));
      for (const { threads, arenaBytes, storeBytes, spoolBytes } of budgets) {
        const declared = needs.reduce((sum, { mainBytes, threadBytes }) => sum + mainBytes + threads * threadBytes, 0);
        expect(104 * MB + declared + threads * (20 * MB + arenaBytes) + storeBytes + spoolBytes).toBeLessThan(memory);
      }
      expect(new Set(budgets.map(({ alone }) => alone.arenaBytes)).size).toBe(1);
      expect(budgets[0].alone.arenaBytes).toBeGreaterThan(budgets[0].arenaBytes);
    }
  }
});

test('a worker gives up threads to pay for what an output needs, or says that it cannot', () => {
  const budget = shareMemory({ memory: 256 * MB, threads: 2 }, []);
  expect(threadsWithin(budget, []).threads).toBe(2);
  expect(threadsWithin(budget, [{ mainBytes: 0, threadBytes: 60 * MB }])).toMatchObject({
    threads: 1,
    arenaBytes: budget.arenaBytes,
  });
  expect(() => threadsWithin(budget, [{ mainBytes: 0, threadBytes: 200 * MB }])).toThrow(/workers with more --memory/);
});

test('centres at one place that face +y and −y have one order', async () => {
  const facing = (y) => [1, 2, 3, 0, y, 0];
  const orders = [];
  for (const points of [
    [facing(1), facing(-1)],
    [facing(-1), facing(1)],
  ]) {
    const builder = new SegmentBuilder(freshKernel(), 2);
    builder.add(batchOf(points));
    const index = new BlockIndex([await builder.write({ place: { kind: 'memory' }, key: 'key' })]);
    orders.push([
      ...(await readCentres(freshKernel(), index.refsIn(index.bounds), index.bounds, 1, 10)).columns.normal,
    ]);
  }
  expect(orders).toEqual([
    [0, -1, 0, 0, 1, 0],
    [0, -1, 0, 0, 1, 0],
  ]);
});

test("the stages' times add up to the run's", async () => {
  const { stages, seconds } = await mesh(ply(ground([0, 0, 40, 40]).map((point) => point.slice(0, 3))), { fill: 2 });
  expect(stages.map(({ name }) => name)).toEqual(['read', 'survey', 'orient', 'fill', 'mesh', 'write']);
  expect(stages.reduce((sum, stage) => sum + stage.seconds, 0)).toBeLessThan(seconds + 0.01);
  expect(stages[0].cpuSeconds).toBeGreaterThan(0);
});
