// --town from end to end, on one gabled house. The long tests have the trees, the water and the bridges.

import { expect, test } from 'vitest';
import { hash, largest, parsePly, topology } from '../../support/meshes.js';
import { meshBytes } from '../../support/run.js';
import { shuffled } from '../../support/shapes.js';
import { arraysOf, CODES, fromHouse, gableAt, townRows } from '../../support/towns.js';

const ROWS = townRows().filter(([x, y]) => Math.max(Math.abs(x), Math.abs(y)) < 15);

test('a house has its roof, and walls down to the ground, for any order and tiles', async () => {
  const { bytes } = await meshBytes(arraysOf(ROWS), { town: true });
  const mesh = parsePly(bytes);
  const roof = mesh.vertices.filter((vertex) => vertex.at(-1) === CODES.building);
  expect(roof).toHaveLength(6);
  expect(largest(roof, (vertex) => Math.abs(fromHouse(vertex)))).toBeLessThan(0.2);
  expect(largest(roof, (vertex) => Math.abs(vertex[2] - gableAt(vertex)))).toBeLessThan(0.1);
  const { components, euler, boundary } = topology(mesh);
  expect([components, euler, boundary.filter(([, , z]) => z > 0.5)]).toEqual([1, 1, []]);
  expect(hash((await meshBytes(arraysOf(shuffled(ROWS)), { town: true, tile: 32 })).bytes)).toBe(hash(bytes));
});
