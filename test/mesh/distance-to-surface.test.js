import { expect, test } from 'vitest';
import { SurfaceDistance } from '../../src/mesh/surface-distance.ts';
import { freshKernel } from '../support/kernel.js';
import { distanceToTriangle } from '../support/meshes.js';
import { seeded } from '../support/shapes.js';

test.each([1, 3, 5, 9, 700])('distances to %i triangles of any size and shape are those of brute force', (count) => {
  const random = seeded(count);
  const placeNear = (middle, reach) => middle.map((value) => value + reach * (random() - 0.5));
  const far = [500_000, 5_400_000, 40];
  const corners = Array.from({ length: count }, (_, at) => {
    // Some share one middle, and some are only an edge or a point.
    const middle = at % 5 === 4 ? far : placeNear(far, 20);
    const [a, b, c] = [0, 1, 2].map(() => placeNear(middle, 10 ** (3 * random() - 2)));
    return at % 7 === 2 ? [a, b, b] : at % 11 === 4 ? [far, far, far] : [a, b, c];
  });
  const positions = Float64Array.from(corners.flat(2));
  const triangles = Uint32Array.from({ length: 3 * count }, (_, at) => at);
  const places = Array.from({ length: 1500 }, () => placeNear(far, 40));
  const squares = new Float32Array(places.length).fill(15 ** 2);
  SurfaceDistance.of(freshKernel(), { positions, triangles }).lower(Float64Array.from(places.flat()), squares);
  const errors = places.map((place, at) => {
    const least = Math.min(15, ...corners.map((vertices) => distanceToTriangle(place, { vertices }, [0, 1, 2])));
    return Math.abs(Math.sqrt(squares[at]) - least);
  });
  expect(Math.max(...errors)).toBeLessThan(1e-4);
});
