import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reconstruct } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import { readGlb } from '../../support/gltf.js';
import { hash, mean } from '../../support/meshes.js';
import { ground, LENGTHS } from '../../support/projects.js';
import { shuffled } from '../../support/shapes.js';
import { texelsOf } from '../../support/textures.js';

const [EAST, NORTH] = [500_000, 5_400_000];
const colourAt = ([x, y]) => [128 + 100 * Math.sin((x - EAST) / 2), 128 + 100 * Math.cos((y - NORTH) / 3), 60];
const ROWS = ground([30, 0, 130, 10]).map(([x, y, ...rest]) => [EAST + x, NORTH + y, ...rest]);
const scanOf = (rows) => ({
  positions: rows.flatMap((row) => row.slice(0, 3)),
  normals: rows.flatMap((row) => row.slice(3)),
  colors: rows.flatMap(colourAt),
});
const SCAN = scanOf(ROWS);
const errorOf = (texels, expected = colourAt) =>
  mean(texels, ({ place, colour }) => mean([0, 1, 2], (part) => Math.abs(colour[part] - expected(place)[part])));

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
