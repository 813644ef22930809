import { expect, test } from 'vitest';
import { largest } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { sheet } from '../../support/shapes.js';

const bare = (points) => points.map((point) => point.slice(0, 3));

test("a height field stays within the points' heights at a step", async () => {
  const mesh = await meshOf(
    bare(sheet(3000, { size: [20, 20] })).map(([x, y]) => [x, y, x + y < 20 ? 0 : 10]),
    { method: 'heightfield' },
  );
  expect(largest(mesh.vertices, ([, , z]) => Math.abs(z - 5))).toBeLessThan(5.05);
});
