// Narrow, curved strips: a rod if they stand free, and a groove if there is surface along their edges.

import { expect, test } from 'vitest';
import { dot, mean } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { seeded } from '../../support/shapes.js';

const [STEP, RADIUS, HEIGHT] = [0.008, 0.025, 1.6];

/** A jittered grid over a rectangle of parameters. */
function grid(random, width, height, place) {
  const points = [];
  for (let u = 0; u < width; u += STEP)
    for (let v = 0; v < height; v += STEP) points.push(place(u + STEP * random(), v + STEP * random()));
  return points;
}

/** Half of an upright tube, which bulges towards −y or, with `bulge` 1, towards +y. */
function halfTube(random, x, y, bulge) {
  return grid(random, Math.PI * RADIUS, HEIGHT, (arc, z) => [
    x + RADIUS * Math.cos(arc / RADIUS),
    y + bulge * RADIUS * Math.sin(arc / RADIUS),
    z,
  ]);
}

test.for([1, 2, 3])('poles before a wall face outward, and a groove in it faces the room (seed %i)', async (seed) => {
  const random = seeded(seed);
  const poles = [0.1, 1, 1.9];
  const points = [
    ...grid(random, 2, HEIGHT, (x, z) => [x, 0, z]).filter(([x]) => Math.abs(x - 0.5) > RADIUS),
    ...halfTube(random, 0.5, 0, 1),
    ...grid(random, 2, 1.2, (x, y) => [x, -y, 0]),
    ...poles.flatMap((x) => halfTube(random, x, -1.1, -1)),
  ];
  const { vertices } = await meshOf(points.map((point) => point.map((value) => value + 20)));
  const shareFacingOut = (x, y) => {
    const near = vertices.filter((at) => Math.hypot(at[0] - 20 - x, at[1] - 20 - y) < RADIUS / 2 && at[2] > 20.1);
    expect(near.length).toBeGreaterThan(100);
    return mean(near, (vertex) => dot(vertex.slice(3, 6), [0, -1, 0]) > 0);
  };
  for (const x of poles) expect(shareFacingOut(x, -1.1 - RADIUS)).toBeGreaterThan(0.9);
  expect(shareFacingOut(0.5, RADIUS)).toBeGreaterThan(0.9);
});
