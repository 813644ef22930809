import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reconstruct } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import { readGlb } from '../../support/gltf.js';
import { hash } from '../../support/meshes.js';
import { ground, LENGTHS } from '../../support/projects.js';
import { shuffled } from '../../support/shapes.js';
import { EAST, errorOf, NORTH, scanOf, texelsOf } from '../../support/textures.js';

const ROWS = ground([30, 0, 130, 10]).map(([x, y, ...rest]) => [EAST + x, NORTH + y, ...rest]);
const SCAN = scanOf(ROWS);

test.each([{}, { simplify: 0.2, compress: true, flip: true }])(
  'a GLB has the colours of the points, with %o',
  async (options) => {
    const folder = scratch();
    await reconstruct(SCAN, folder('a.glb'), { ...LENGTHS, texture: true, ...options });
    const bytes = readFileSync(folder('a.glb'));
    await readGlb(bytes);
    expect(errorOf(await texelsOf(bytes))).toBeLessThan(4);
    await reconstruct(scanOf(shuffled(ROWS)), folder('b.glb'), {
      ...LENGTHS,
      texture: true,
      ...options,
      threads: 1,
      tile: 32,
      memory: '400M',
    });
    expect(hash(readFileSync(folder('b.glb')))).toBe(hash(bytes));
  },
);
