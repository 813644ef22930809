import { expect, test } from 'vitest';
import { Chebyshev } from '../../../src/methods/global/chebyshev.ts';

const grid = new Chebyshev(4);
const cubic = (x, y, z) => x ** 3 - 2 * x * y ** 2 * z + z ** 3 * y + 1;
const values = Float64Array.from({ length: grid.size }, (_, node) => cubic(...grid.places[node]));

test('a polynomial of lower order is interpolated exactly, in the cube and in an octant', () => {
  expect(grid.interpolate(values, 0.3, -0.8, 0.5)).toBeCloseTo(cubic(0.3, -0.8, 0.5), 12);
  expect(grid.interpolate(grid.narrow(values, 0b101), 0.2, 0.4, -0.6)).toBeCloseTo(cubic(0.6, -0.3, 0.2), 12);
});

test('a weight that is spread over the nodes acts as it did at its place', () => {
  const weights = new Float64Array(grid.size);
  grid.spread(weights, 0.3, -0.8, 0.5, 2);
  expect(weights.reduce((sum, weight, node) => sum + weight * values[node], 0)).toBeCloseTo(
    2 * cubic(0.3, -0.8, 0.5),
    12,
  );
});
