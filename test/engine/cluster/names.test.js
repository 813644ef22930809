// The names that the processes of a cluster meet under. Nothing here connects.

import { expect, test } from 'vitest';
import { clusterAddressOf } from '../../../src/engine/cluster/address.ts';
import { idOf } from '../../../src/engine/cluster/task-id.ts';
import { decodeValue, encodeValue } from '../../../src/store/values.ts';

const QUEUE = 'redis://127.0.0.1:6379';

test('the label of a queue has no credentials', () => {
  const queue = 'rediss://me:p%40ss@127.0.0.1:6380/2';
  expect(clusterAddressOf({ queue, store: 'work' })).toMatchObject({ url: queue, label: 'rediss://127.0.0.1:6380/2' });
});

test('each store has one queue, however it is spelt', () => {
  const queuesOf = (...stores) => new Set(stores.map((store) => clusterAddressOf({ queue: QUEUE, store }).queueName));
  expect(queuesOf('work', './work/', `${process.cwd()}/work`).size).toBe(1);
  expect(queuesOf('s3://scans/work', 's3://scans/work/').size).toBe(1);
  expect(queuesOf('work', 'other', 's3://scans/work').size).toBe(3);
});

test.each(['127.0.0.1:6379', 'http://127.0.0.1', `${QUEUE}/jobs`, 'redis://me:12#secret@127.0.0.1'])(
  'the queue %s is refused, unrepeated',
  (queue) => expect(() => clusterAddressOf({ queue, store: 'work' })).toThrow(/^--queue must be a URL(?!.*secret)/),
);

test('a task keeps its name on the way, and any change gives it another', () => {
  const segment = { bytes: Uint8Array.of(1, 2) };
  const task = { name: 'mesh', voxel: 1, blocks: [segment, segment], classes: new Set([2]) };
  expect(idOf(decodeValue(encodeValue({ ...task, unset: undefined })))).toBe(idOf(task));
  const changes = [
    {},
    { name: 'fill' },
    { voxel: '1' },
    { voxel: 1 + 2 ** -50 },
    { blocks: [segment] },
    { blocks: [segment, { bytes: Uint8Array.of(1, 3) }] },
    { classes: new Set([6]) },
  ];
  expect(new Set(changes.map((change) => idOf({ ...task, ...change }))).size).toBe(changes.length);
});
