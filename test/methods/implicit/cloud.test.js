import { expect, test } from 'vitest';
import { diagonalOf, partOf } from '../../../src/methods/implicit/cloud.ts';
import { cloudFrom } from '../../support/methods.js';

const cloud = cloudFrom([
  [100, 0, 0, 1, 0, 0],
  [100, 0, 0, 1, 0, 0, 1],
  [108, 4, 0, 0, 1, 0],
  [104, 0, 2, 0, 0, 1],
]);

const rowsOf = ({ count, tree, middle, scale, normals, marks }) =>
  Array.from({ length: count }, (_, point) => [
    ...middle.map((own, axis) => own + scale * tree.places[3 * point + axis]),
    ...normals.subarray(3 * point, 3 * point + 3),
    marks[point],
  ]);

test('points are scaled to the unit cube with their values, and a copy counts once but gives its mark', () => {
  expect(rowsOf(cloud).sort()).toEqual([
    [100, 0, 0, 1, 0, 0, 1],
    [104, 0, 2, 0, 0, 1, 0],
    [108, 4, 0, 0, 1, 0, 0],
  ]);
  expect(diagonalOf(cloud)).toBeCloseTo(Math.hypot(2, 1, 0.5));
});

test('a part keeps the basis of the whole', () => {
  expect(rowsOf(partOf(cloud, [0, 2])).sort()).toEqual(rowsOf(cloud).toSpliced(1, 1).sort());
});
