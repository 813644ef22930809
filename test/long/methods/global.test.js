import { expect, test } from 'vitest';
import { Multipole, octreeOrder } from '../../../src/methods/global/multipole.ts';
import { freshKernel } from '../../support/kernel.js';
import { distancesTo, hash, largest, topology, volume } from '../../support/meshes.js';
import { dataPath, meshOf } from '../../support/run.js';
import { diagonal, readMesh, samplesOf } from '../../support/samples.js';
import { seeded, sphere, torus } from '../../support/shapes.js';

test('the multipole sum nears the direct one as the order rises, to 1e-6 at the highest', () => {
  const random = seeded(3);
  const given = torus(40_000).map((point) => point.slice(0, 3));
  const sources = Array.from(octreeOrder(Float64Array.from(given.flat())), (at) => given[at]);
  const weights = Float64Array.from(sources, () => random() - 0.5);
  const targets = [...torus(60, { seed: 2 }), ...sphere(40, { radius: 1.5 })];
  const direct = targets.map(([x, y, z]) =>
    sources.reduce((sum, [a, b, c], at) => sum + weights[at] * Math.hypot(x - a, y - b, z - c), 0),
  );
  const errors = [3, 5, 8].map((order) => {
    const sum = new Multipole(freshKernel(512 << 20), { places: Float64Array.from(sources.flat()), weights, order });
    const error = (at) => Math.abs(sum.sumAt(...targets[at].slice(0, 3)) - direct[at]);
    return largest([...targets.keys()], error) / largest(direct, Math.abs);
  });
  expect(errors[0]).toBeGreaterThan(10 * errors[1]);
  expect(errors[1]).toBeGreaterThan(10 * errors[2]);
  expect(errors[2]).toBeLessThan(1e-6);
  // Rounding alone would mean that every sum was direct.
  expect(errors[2]).toBeGreaterThan(1e-12);
});

test('growing gives the mesh of a full sweep from a 35th of the evaluations', async () => {
  const options = { method: 'global', voxel: 0.008 };
  const grown = await meshOf(sphere(40), options);
  const swept = await meshOf(sphere(40), { ...options, sweep: true });
  expect(hash(grown.bytes)).toBe(hash(swept.bytes));
  expect(swept.summary.method.evaluations / grown.summary.method.evaluations).toBeGreaterThan(35);
});

test('two separate bodies are both found', async () => {
  const mesh = await meshOf([...sphere(300), ...sphere(100, { radius: 0.5, centre: [4, 1, 0] })], { method: 'global' });
  expect(topology(mesh)).toMatchObject({ components: 2, euler: 4, boundaryEdges: 0 });
  expect(volume(mesh) / ((4 / 3) * Math.PI * 1.125)).toBeCloseTo(1, 1);
});

test('500 points of the fertility statue give a closed surface through them', async (context) => {
  const statue = readMesh(dataPath(context, 'meshes/fertility.off'));
  const points = samplesOf(statue, 500);
  const mesh = await meshOf(points, { method: 'global' });
  expect(topology(mesh)).toMatchObject({ components: 1, boundaryEdges: 0 });
  expect(volume(mesh) / volume(statue)).toBeCloseTo(1, 1);
  const limit = 0.005 * diagonal(points);
  expect(largest(distancesTo(mesh, points, limit), Number)).toBeLessThan(limit);
});
