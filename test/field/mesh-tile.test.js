import { expect, test } from 'vitest';
import { PHASE } from '../../src/core/lattice.ts';
import { meshTile } from '../../src/field/mesh-tile.ts';
import { OutOfRoom } from '../../src/kernel/kernel.ts';
import { freshKernel, indexOf } from '../support/kernel.js';
import { largest, mean } from '../support/meshes.js';
import { sumsAt } from '../support/oracle.js';
import { seeded, sphere } from '../support/shapes.js';

const TILE = { low: [0, 0, 0], high: [1, 1, 1] };

async function blocksOf(latticePoints) {
  const index = await indexOf(latticePoints.map((point) => point.map((value, at) => (at < 3 ? value - PHASE : value))));
  return index.search(index.bounds).map((block) => index.refOf(block));
}

function onePerVoxel(points) {
  return [...new Map(points.map((point) => [point.slice(0, 3).map(Math.floor).join(), point])).values()];
}

/** The field at those of the brick's nodes that lie within a voxel of the true surface. */
async function fieldNear(points, support, distanceOf) {
  const kernel = freshKernel();
  const settings = { voxel: 1, support, smooth: 0, orient: 'given' };
  await meshTile(kernel, { tile: TILE, settings, blocks: await blocksOf(points) });
  const nodes = Array.from({ length: 32 ** 3 }, (_, at) => [at & 31, (at >> 5) & 31, at >> 10]);
  // A node whose block the surface does not enter has no value.
  const near = nodes.filter((node) => Math.abs(distanceOf(node)) < 1 && kernel.distanceAt(...node) !== 0);
  expect(near.length).toBeGreaterThan(1000);
  return near.map((node) => ({ node, value: kernel.distanceAt(...node), distance: distanceOf(node) }));
}

const NORMAL = [0.36, 0.48, 0.8];
const overPlane = ([x, y, z]) => NORMAL[0] * x + NORMAL[1] * y + NORMAL[2] * z - 26;

function plane(spacing, noise = 0) {
  const random = seeded(1);
  return onePerVoxel(
    Array.from({ length: (110 / spacing) ** 2 }, () => {
      const [x, y] = [110 * random() - 40, 110 * random() - 40];
      return [x, y, -overPlane([x, y, 0]) / NORMAL[2] + noise * (2 * random() - 1), ...NORMAL];
    }),
  );
}

test('on a dense surface the field is the closed form, drawn a little towards the tier above', async () => {
  const points = plane(0.6, 0.3).filter((point) => point.slice(0, 3).every((value) => value > -24 && value < 56));
  const nodes = (await fieldNear(points, 2.5, overPlane)).filter((_, at) => at % 10 === 0);
  // The tier above averages the noise away, so it gives about the true distance.
  const errors = nodes.map(({ node, value, distance }) => {
    const { sum, total } = sumsAt(node, points, 2.5);
    return Math.abs(value - (sum + 0.5 * distance) / (total + 0.5));
  });
  const noise = mean(nodes, ({ value, distance }) => Math.abs(value - distance));
  expect(mean(errors, Number)).toBeLessThan(noise / 3);
  expect(largest(errors, Number)).toBeLessThan(0.04);
});

test.each([
  { spacing: 0.7, support: 2.5 },
  { spacing: 2, support: 2.5 },
  { spacing: 4, support: 2.5 },
  { spacing: 2, support: 6 },
  { spacing: 4, support: 14 },
])('all tiers together give the distance from a plane: %o', async ({ spacing, support }) => {
  const nodes = await fieldNear(plane(spacing), support, overPlane);
  expect(largest(nodes, ({ value, distance }) => Math.abs(value - distance))).toBeLessThan(0.05);
});

test('subdividing takes back the swelling of a coarse tier', async () => {
  const [radius, centre] = [40, [-8, -6, -5]];
  const distanceOf = (node) => Math.hypot(...node.map((value, axis) => value - centre[axis])) - radius;
  const nodes = await fieldNear(onePerVoxel(sphere(8000, { radius, centre })), 10, distanceOf);
  // The closed form alone would be support² / (14 × radius) off, which is 0.18.
  expect(Math.abs(mean(nodes, ({ value, distance }) => value - distance))).toBeLessThan(0.07);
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
