import { expect, test } from 'vitest';
import { hash } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { sphere } from '../../support/shapes.js';

test('filling leaves a sparse surface without holes as it is', async () => {
  const points = sphere(60_000).filter((point, index) => point[0] > 0 || index % 12 === 0);
  expect(hash((await meshOf(points, { fill: 0.3 })).bytes)).toBe(hash((await meshOf(points)).bytes));
});
