// Meshes in the program that most people open them in.

import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { reconstruct } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import { largest, mean } from '../../support/meshes.js';
import { ground, LENGTHS } from '../../support/projects.js';
import { needProgram } from '../../support/run.js';
import { arraysOf, townRows } from '../../support/towns.js';

const SCRIPT = fileURLToPath(new URL('../../support/blender.py', import.meta.url));

function inBlender(context, paths) {
  needProgram(context, 'blender');
  const words = ['--background', '--factory-startup', '--python-exit-code', '1', '--python', SCRIPT, '--', ...paths];
  // Blender takes the first Python on the PATH for its own.
  const env = { ...process.env, PATH: `/usr/bin:${process.env.PATH}` };
  return JSON.parse(
    /^FOUND (.*)/m.exec(execFileSync('blender', words, { encoding: 'utf8', env, maxBuffer: 2 ** 28 }))[1],
  );
}

const POINTS = ground([-30, -10, 30, 20]);
const colourAt = ([x, y]) => [128 + 3 * x, 100 + 4 * y, 60];
const heightAt = ([x, y]) => 2 * Math.sin(x / 9) + Math.cos(y / 7);

test('Blender opens each format upright, with its faces and colours', async (context) => {
  const folder = scratch();
  const scan = {
    positions: POINTS.flatMap((point) => point.slice(0, 3)),
    colors: POINTS.flatMap(colourAt).map(Math.round),
  };
  const outputs = [
    ['plain.glb', {}],
    ['textured.glb', { texture: true, simplify: 0.02 }],
    ['plain.obj', {}],
    ['lot 1 (é).obj', { texture: true, simplify: 0.02 }],
    ['plain.ply', { confidence: true, crs: 'EPSG:32631' }],
    ['text.ply', { ascii: true }],
    ['plain.stl', {}],
  ];
  const counts = [];
  for (const [name, options] of outputs)
    counts.push((await reconstruct(scan, folder(name), { ...LENGTHS, ...options })).triangles);
  for (const [at, { faces, repaired }] of inBlender(
    context,
    outputs.map(([name]) => folder(name)),
  ).entries()) {
    const [name] = outputs[at];
    expect([name, faces.length, repaired]).toEqual([name, counts[at], false]);
    expect(
      mean(faces, ({ place }) => Math.abs(place[2] - heightAt(place))),
      name,
    ).toBeLessThan(0.03);
    expect(
      mean(faces, ({ rise }) => rise),
      name,
    ).toBeGreaterThan(0.95);
    const errorOf = ({ place, colour }) => largest([0, 1, 2], (part) => Math.abs(colour[part] - colourAt(place)[part]));
    if (!name.endsWith('.stl')) expect(mean(faces, errorOf), name).toBeLessThan(4);
  }
});

test("Blender shows a town's layers as objects of their own", async (context) => {
  const path = scratch()('town.glb');
  const { triangles } = await reconstruct(arraysOf(townRows()), path, { town: true, simplify: 0.1 });
  const [{ names, faces, repaired }] = inBlender(context, [path]);
  expect(names).toEqual(expect.arrayContaining(['ground', 'building', 'vegetation', 'water', 'bridge']));
  expect([faces.length, repaired]).toEqual([triangles, false]);
  expect(largest(faces, ({ place }) => place[2])).toBeCloseTo(14, -0.5);
});
