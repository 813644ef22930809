import { expect, test } from 'vitest';
import { boundsOutOfBasis, intoBasis, outOfBasis, uprightBasis } from '../../src/math/basis.ts';
import { volume } from '../support/meshes.js';

test.each(['x', '-x', 'y', '-y', '-z'])('the basis of %s stands it upright, mirrors nothing, and leads back', (up) => {
  const basis = uprightBasis(up);
  const place = intoBasis(Float64Array.of(2, 3, 5), basis);
  expect(place[2]).toBe({ x: 2, '-x': -2, y: 3, '-y': -3, '-z': -5 }[up]);
  expect(volume({ vertices: basis.axes, faces: [[0, 1, 2]] })).toBeCloseTo(1 / 6, 12);
  expect([...outOfBasis({ positions: place }, basis)]).toEqual([2, 3, 5]);
});

test('a basis that is turned and shifted moves places, and only turns normals', () => {
  const basis = {
    axes: [
      [0.8, 0.6, 0],
      [-0.6, 0.8, 0],
      [0, 0, 1],
    ],
    origin: [100, 200, 300],
  };
  const near = (values) => values.map((value) => expect.closeTo(value, 6));
  const mesh = { positions: Float64Array.of(5, 0, 1), normals: Float32Array.of(1, 0, 0) };
  outOfBasis(mesh, basis);
  expect([...mesh.positions, ...mesh.normals]).toEqual(near([104, 203, 301, 0.8, 0.6, 0]));
  expect(boundsOutOfBasis({ min: [0, 0, 0], max: [5, 5, 1] }, basis)).toEqual({
    min: near([97, 200, 300]),
    max: near([104, 207, 301]),
  });
});
