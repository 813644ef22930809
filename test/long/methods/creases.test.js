import { expect, test } from 'vitest';
import { topology } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { box } from '../../support/shapes.js';

const CLOSED = { components: 1, boundaryEdges: 0 };

test('long creases leave no pinholes', async () => {
  const mesh = await meshOf(box(500_000, { size: [800, 1.5, 1.5] }), {}, { type: 'float' });
  expect(topology(mesh)).toMatchObject({ ...CLOSED, euler: 2 });
});
