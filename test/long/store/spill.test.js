// Points that outgrow the memory for them.

import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ply, scratch } from '../../support/files.js';
import { hash } from '../../support/meshes.js';
import { meshBytes, streamOf } from '../../support/run.js';
import { sphere } from '../../support/shapes.js';

const hashOf = async (inputs, options) => hash((await meshBytes(inputs, options)).bytes);

test('through the disk, scattered, as in memory', async () => {
  const folder = scratch();
  const body = ply(sphere(150_000), { type: 'float' });
  // Thirty passes over one shape overflow the least budget, and overlap enough to be sorted again.
  const inputs = () => Array.from({ length: 30 }, () => streamOf(body));
  const stages = new Set();
  const seen = new Set();
  function onProgress({ stage }) {
    stages.add(stage);
    for (const name of readdirSync(folder(), { recursive: true })) seen.add(name.replace(/.*[\\/]/, ''));
  }
  const onDisk = await hashOf(inputs(), { memory: '256M', tempDir: folder(), onProgress });
  expect(stages).toContain('sort');
  expect([...seen].some((name) => name.endsWith('.points'))).toBe(true);
  expect(readdirSync(folder())).toEqual([]);
  expect(onDisk).toBe(await hashOf(inputs(), { memory: '4G', tempDir: folder('missing') }));
});
