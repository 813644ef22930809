import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reconstruct } from '../../../src/index.ts';
import { oncoming, poseOf, sweep } from '../../support/drive.js';
import { scratch } from '../../support/files.js';
import { parsePly } from '../../support/meshes.js';

const NUMBERS = Array.from({ length: 12 }, (_, at) => 4 + at);

test('a passing car is carved away, and the road under it stays', async () => {
  const folder = scratch();
  const frames = NUMBERS.map((frame) => ({
    positions: sweep(frame),
    pose: poseOf(frame),
  }));
  const [left, front, , right, back] = oncoming(10);
  async function heightsInLane(carve) {
    await reconstruct(frames, folder('street.ply'), { voxel: 0.2, carve });
    const { vertices } = parsePly(readFileSync(folder('street.ply')));
    return vertices.filter(([x, y]) => x > left && x < right && y > front - 0.2 && y < back).map(([, , z]) => z);
  }
  const [kept, carved] = [await heightsInLane(false), await heightsInLane(true)];
  const ofCar = (heights) => heights.filter((z) => z > 0.5).length;
  expect(ofCar(kept)).toBeGreaterThan(100);
  expect(ofCar(carved)).toBeLessThan(0.1 * ofCar(kept));
  expect(carved.filter((z) => Math.abs(z) < 0.1).length).toBeGreaterThan(100);
});
