import { expect, test } from 'vitest';
import { boundsOutOfFrame, intoFrame, outOfFrame, uprightFrame } from '../../src/math/local-frame.ts';
import { volume } from '../support/meshes.js';

test.each(['x', '-x', 'y', '-y', '-z'])('the frame of %s stands it upright, mirrors nothing, and leads back', (up) => {
  const frame = uprightFrame(up);
  const place = intoFrame(Float64Array.of(2, 3, 5), frame);
  expect(place[2]).toBe({ x: 2, '-x': -2, y: 3, '-y': -3, '-z': -5 }[up]);
  expect(volume({ vertices: frame.axes, faces: [[0, 1, 2]] })).toBeCloseTo(1 / 6, 12);
  expect([...outOfFrame({ positions: place }, frame)]).toEqual([2, 3, 5]);
});

test('a frame that is turned and shifted moves places, and only turns normals', () => {
  const frame = {
    axes: [
      [0.8, 0.6, 0],
      [-0.6, 0.8, 0],
      [0, 0, 1],
    ],
    origin: [100, 200, 300],
  };
  const near = (values) => values.map((value) => expect.closeTo(value, 6));
  const mesh = { positions: Float64Array.of(5, 0, 1), normals: Float32Array.of(1, 0, 0) };
  outOfFrame(mesh, frame);
  expect([...mesh.positions, ...mesh.normals]).toEqual(near([104, 203, 301, 0.8, 0.6, 0]));
  expect(boundsOutOfFrame({ min: [0, 0, 0], max: [5, 5, 1] }, frame)).toEqual({
    min: near([97, 200, 300]),
    max: near([104, 207, 301]),
  });
});
