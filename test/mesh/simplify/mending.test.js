import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unowned } from '../../../src/mesh/patch.ts';
import { mend } from '../../../src/mesh/simplify/mend.ts';
import { area, meshOfPart, topology } from '../../support/meshes.js';
import { chaos } from '../../support/shapes.js';

test('mending makes any closed soup of triangles manifold, without moving it', () => {
  const tetrahedra = fc.array(fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 4, maxLength: 4 }), {
    minLength: 1,
    maxLength: 5,
  });
  const positions = Float64Array.from(chaos(6).flatMap((point) => point.slice(0, 3)));
  const property = fc.property(tetrahedra, (all) => {
    const triangles = Uint32Array.from(all.flatMap(([a, b, c, d]) => [a, b, c, a, d, b, b, d, c, c, d, a]));
    const part = {
      positions,
      normals: new Float32Array(18),
      colors: new Uint8Array(),
      confidence: new Uint8Array(),
      classes: new Uint8Array(),
      deviation: new Float32Array(),
      distance: new Float32Array(),
      ...unowned(),
      triangles,
      border: new Int32Array(),
    };
    const mended = meshOfPart(mend(part, new Set(), 0).part);
    expect(topology(mended).boundaryEdges).toBe(0);
    expect(Math.abs(area(mended) - area(meshOfPart(part)))).toBeLessThan(1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
