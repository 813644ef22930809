import { expect, test } from 'vitest';
import { encodeTileset } from '../../../src/output/tileset/json.ts';

test('a box is its middle and half axes, and errors fall from the tileset to its leaves', () => {
  const box = { min: [0, 10, -2], max: [4, 16, 0] };
  const leaf = { box, error: 0, file: 'leaf.glb', children: [] };
  const bytes = encodeTileset({ box, error: 1, file: 'top.glb', children: [leaf] }, 'tiles/');
  const { geometricError, root } = JSON.parse(Buffer.from(bytes));
  expect(root.boundingVolume.box).toEqual([2, 13, -1, 2, 0, 0, 0, 3, 0, 0, 0, 1]);
  expect(geometricError).toBeGreaterThan(Math.hypot(4, 6, 2));
  // The specification forbids an empty list of children.
  expect(root.children).toEqual([
    { boundingVolume: root.boundingVolume, geometricError: 0, content: { uri: 'tiles/leaf.glb' } },
  ]);
});
