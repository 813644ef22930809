// What all methods share.

import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openProject, reconstruct } from '../../../src/index.ts';
import { NAMES, ply, scratch } from '../../support/files.js';
import { hash, largest, topology } from '../../support/meshes.js';
import { hermesh, meshOf, streamOf } from '../../support/run.js';
import { sheet, shuffled, sphere } from '../../support/shapes.js';

describe.for(['exact', 'multilevel', 'heightfield', 'global'])('%s', (method) => {
  const points = method === 'heightfield' ? sheet(1500) : sphere(1500);
  const euler = method === 'heightfield' ? 1 : 2;

  test('gives the same bytes for any order of points and count of threads', async () => {
    const one = await meshOf(points, { method, threads: 1 });
    expect(hash((await meshOf(shuffled(points), { method, threads: 2 })).bytes)).toBe(hash(one.bytes));
  });

  test('takes survey coordinates without normals, and keeps colours', async () => {
    const far = points.map(([x, y, z]) => [x + 500_000, y + 5_400_000, z, 255, 0, 0]);
    const mesh = await meshOf(far, { method }, { names: [...NAMES.slice(0, 3), 'red', 'green', 'blue'] });
    expect(topology(mesh)).toMatchObject({ components: 1, euler });
    const red = mesh.names.indexOf('red');
    expect(largest(mesh.vertices, (vertex) => 255 - vertex[red] + vertex[red + 1])).toBe(0);
  });

  test('simplifies, reports and makes a tileset', async () => {
    const folder = scratch();
    const [full, less] = [await meshOf(points, { method }), await meshOf(points, { method, simplify: 0.02 })];
    expect(less.faces.length).toBeLessThan(full.faces.length / 2);
    expect(topology(less)).toMatchObject({ components: 1, euler });
    const options = { method, format: '3dtiles', report: folder(`${method}.json`) };
    const { triangles } = await reconstruct(streamOf(ply(points)), folder(`${method}-tiles`), options);
    expect(triangles).toBe(full.faces.length);
    expect([folder(`${method}-tiles/tileset.json`), options.report].filter(existsSync)).toHaveLength(2);
  });

  test('works in a project if it works in tiles, and is refused otherwise', async () => {
    const folder = scratch();
    const adding = async () => (await openProject(folder(`${method}-project`))).add(streamOf(ply(points)), { method });
    if (method === 'heightfield') expect((await adding()).tiles).toBeGreaterThan(0);
    else await expect(adding()).rejects.toThrow(`--project is for --method hrbf or heightfield, not ${method}`);
  });
});

test.for(['exact', 'multilevel', 'global'])(
  '%s refuses more points than it can hold, and says how many',
  async (method) => {
    const folder = scratch();
    const output = folder(`${method}.ply`);
    const words = ['reconstruct', '-', '-o', output, '--method', method, '--memory', '256M'];
    const { code, stderr } = await hermesh(words, ply(sphere(300_000), { type: 'float' }));
    expect(code).not.toBe(0);
    expect(stderr).toMatch(/holds all points in memory, and --memory 256M is enough for [\d,]+/);
    expect(existsSync(output)).toBe(false);
  },
);

test('an option of another method is refused by name', async () => {
  await expect(meshOf(sphere(100), { eta: 1 })).rejects.toThrow('--eta is for --method exact, not hrbf');
  await expect(meshOf(sphere(100), { method: 'global', fill: 1 })).rejects.toThrow('hrbf or heightfield, not global');
});
