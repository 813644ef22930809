import { expect, test } from 'vitest';
import { blurred, dilated, eroded } from '../../../src/methods/town/raster.ts';
import { seeded } from '../../support/shapes.js';

test.for([3, 14, 21])('the filters of a raster with a side of %i equal brute force', (side) => {
  const random = seeded(side);
  const values = Float32Array.from({ length: side * side }, () => random() - 0.5);
  for (const radius of [1, 2, 3, 9].filter((each) => each <= side)) {
    const steps = Array.from({ length: 2 * radius + 1 }, (_, at) => at - radius);
    const held = (place) => Math.max(0, Math.min(side - 1, place));
    const squares = [...values.keys()].map((cell) =>
      steps.flatMap((y) =>
        steps.map((x) => values[held(Math.floor(cell / side) + y) * side + held((cell % side) + x)]),
      ),
    );
    expect([...eroded(values, radius)]).toEqual(squares.map((square) => Math.min(...square)));
    expect([...dilated(values, radius)]).toEqual(squares.map((square) => Math.max(...square)));
    for (const [cell, mean] of blurred(values, radius, 1).entries())
      expect(mean).toBeCloseTo(squares[cell].reduce((sum, value) => sum + value) / steps.length ** 2, 5);
  }
});
