import { expect, test } from 'vitest';
import { findEcholess } from '../../src/survey/echoless.ts';
import { indexOf } from '../support/kernel.js';
import { largest } from '../support/meshes.js';
import { meshOf } from '../support/run.js';
import { sheet, sphere } from '../support/shapes.js';

const ORIGIN = [0, 0, 0];
const NEAR = sphere(8000, { radius: 3 });
const SKY = sphere(4000, { radius: 30, seed: 2 }).filter(([, , z]) => z > 15);

test('beams that met nothing give no surface, and a note', async () => {
  const points = [...NEAR, ...SKY].map((point) => point.slice(0, 3));
  const mesh = await meshOf(points, { sensor: ORIGIN });
  expect(largest(mesh.vertices, ([x, y, z]) => Math.hypot(x, y, z))).toBeLessThan(3.1);
  expect(mesh.notices.join()).toContain(`Leaving out ${SKY.length.toLocaleString('en')} points beyond a range of 29.4`);
});

test.each([
  ['a dome round the scanner', [...sphere(500, { radius: 3 }), ...SKY]],
  ['one far wall', [...NEAR, ...sheet(500, { corner: [-2, -2, 30], size: [4, 4] })]],
  [
    'ground that is cut off at a range',
    sheet(20_000, { corner: [-30, -30, -2], size: [60, 60] }).filter(([x, y]) => Math.hypot(x, y) < 30),
  ],
])('%s is real', async (_, points) => {
  expect(await findEcholess(await indexOf(points), ORIGIN, points.length)).toBeUndefined();
});
