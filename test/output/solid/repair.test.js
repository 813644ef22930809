import { expect, test } from 'vitest';
import { repaired } from '../../../src/output/solid/repair.ts';
import { crossings } from '../../support/crossings.js';
import { library, manifoldOf, meshOfManifolds } from '../../support/manifolds.js';
import { faultsOnceWelded, meshOfPart, volume } from '../../support/meshes.js';
import { partOf } from '../../support/parts.js';
import { seeded } from '../../support/shapes.js';

const { Manifold } = library;
const VOXEL = 0.02;

async function expectUnion(shapes, digits) {
  const { part, flaws } = await repaired(partOf(meshOfManifolds(shapes)), VOXEL);
  const solid = meshOfPart(part);
  expect([flaws, crossings(solid, 1)]).toEqual([0, 0]);
  expect(faultsOnceWelded(solid)).toEqual({ emptyTriangles: 0, repeatedEdges: 0 });
  expect(manifoldOf(solid).status()).toBe('NoError');
  expect(volume(solid) / Manifold.union(shapes).volume()).toBeCloseTo(1, digits);
}

test.for([1, 2, 3, 4, 5])('shapes that overlap become their union, with seed %i', (seed) => {
  const random = seeded(seed);
  const within = (size) => [0, 1, 2].map(() => size * random());
  const shapeAt = (at) => (at % 2 ? Manifold.sphere(0.7, 12) : Manifold.cube([2, 1, 0.5], true));
  return expectUnion(
    Array.from({ length: 8 }, (_, at) => shapeAt(at).rotate(within(360)).translate(within(1.5))),
    4,
  );
});

test.for([1, 2, 3, 4, 5])('so do boxes that share faces, edges and corners, with seed %i', (seed) => {
  const random = seeded(seed);
  const whole = (least) => [0, 1, 2].map(() => least + Math.floor(2 * random()));
  return expectUnion(
    Array.from({ length: 5 }, () => Manifold.cube(whole(1)).translate(whole(0))),
    2,
  );
});
