import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { mapConcurrently } from '../../src/engine/concurrent.ts';
import { shuffled } from '../support/shapes.js';

const DELAYS = shuffled(Array.from({ length: 20 }, (_, at) => at / 2));

test('work keeps to its limit and reaches it, and the results keep the order of the items', async () => {
  let [running, most] = [0, 0];
  async function double(delay) {
    most = Math.max(most, ++running);
    await sleep(delay);
    running--;
    return 2 * delay;
  }
  expect(await mapConcurrently(DELAYS, () => 3, double)).toEqual(DELAYS.map((delay) => 2 * delay));
  expect(most).toBe(3);
});

test('the first failure ends it, without a wait for the others', async () => {
  const work = (item) => (item === 1 ? Promise.reject(new Error('the second')) : new Promise(() => {}));
  await expect(mapConcurrently([0, 1, 2], () => 2, work)).rejects.toThrow('the second');
});
