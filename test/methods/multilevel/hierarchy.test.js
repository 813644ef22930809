import { expect, test } from 'vitest';
import { coarsened } from '../../../src/methods/multilevel/hierarchy.ts';
import { cloudFrom } from '../../support/methods.js';
import { sphere } from '../../support/shapes.js';

const ball = cloudFrom(sphere(8000));

test("a sphere's octants give their centroids, facing outwards", () => {
  const { tree, normals } = coarsened(ball, 1);
  expect(normals).toHaveLength(3 * 8);
  for (const [at, value] of tree.places.entries()) {
    expect(Math.abs(value)).toBeCloseTo(0.5, 1);
    expect(normals[at]).toBeCloseTo(Math.sign(value) / Math.sqrt(3), 1);
  }
});

test('normals that cancel give no point', () => {
  expect(coarsened(ball, 0)).toBeUndefined();
});
