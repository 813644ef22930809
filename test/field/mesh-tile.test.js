import { expect, test } from 'vitest';
import { PHASE } from '../../src/core/lattice.ts';
import { meshTile } from '../../src/field/mesh-tile.ts';
import { widestSupport } from '../../src/field/reach.ts';
import { OutOfRoom } from '../../src/kernel/kernel.ts';
import { freshKernel, indexOf } from '../support/kernel.js';
import { centresOf, fieldAt } from '../support/oracle.js';
import { sphere } from '../support/shapes.js';

const TILE = { low: [0, 0, 0], high: [1, 1, 1] };

async function blocksOf(latticePoints) {
  const index = await indexOf(latticePoints.map((point) => point.map((value, at) => (at < 3 ? value - PHASE : value))));
  return index.search(index.bounds).map((block) => index.refOf(block));
}

function onePerVoxel(points) {
  return [...new Map(points.map((point) => [point.slice(0, 3).map(Math.floor).join(), point])).values()];
}

test.each([
  { count: 9000, support: 2.5, widens: false },
  { count: 2600, support: 2.5, widens: true },
  { count: 750, support: 5.3, widens: true },
])('the SIMD field matches the oracle: %o', async ({ count, support, widens }) => {
  // The sphere sticks out of the brick, so that neighbouring bricks take part.
  const points = onePerVoxel(sphere(count, { radius: 24, centre: [-2, 28, 6] }));
  const settings = { voxel: 1, support, smooth: 0, orient: 'given' };
  const kernel = freshKernel();
  await meshTile(kernel, { tile: TILE, settings, blocks: await blocksOf(points) });
  const centres = centresOf(points, support, widestSupport(settings));
  if (widens) expect(centres.some((centre) => centre.support > 1.1 * support)).toBe(true);

  let [compared, worst] = [0, 0];
  for (let node = 0; node < 36 ** 3; node += 23) {
    const at = [node % 36, Math.floor(node / 36) % 36, Math.floor(node / 36 ** 2)];
    const { value, total } = fieldAt(
      at.map((index) => index - 2),
      centres,
    );
    if (total < 0.01) continue;
    compared++;
    worst = Math.max(worst, Math.abs(kernel.distanceAt(...at) - value));
  }
  expect(compared).toBeGreaterThan(150);
  expect(worst).toBeLessThan(1e-3);
});

test('a tile that does not fit is reported, and the kernel goes on', async () => {
  const task = {
    tile: TILE,
    settings: { voxel: 1, support: 2.5, smooth: 0, orient: 'given' },
    blocks: await blocksOf(sphere(9000, { radius: 14, centre: [16, 16, 16] })),
  };
  const expected = await meshTile(freshKernel(), task);
  const kernel = freshKernel(500_000);
  await expect(meshTile(kernel, task)).rejects.toBeInstanceOf(OutOfRoom);
  kernel.resetArena(32 << 20);
  expect(await meshTile(kernel, task)).toEqual(expected);
});
