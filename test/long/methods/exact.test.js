import { expect, test } from 'vitest';
import { fitExact } from '../../../src/methods/exact/method.ts';
import { distancesTo, largest, mean, topology } from '../../support/meshes.js';
import { cloudFrom, inlineJob, rowsOf } from '../../support/methods.js';
import { dataPath, meshOf } from '../../support/run.js';
import { diagonal, readMesh, samplesOf } from '../../support/samples.js';
import { chaos, seeded, sphere, torus } from '../../support/shapes.js';

/** By Gauss and Jordan, with pivoting. Each row ends in its right-hand side. */
function eliminate(rows) {
  for (let column = 0; column < rows.length; column++) {
    const sizes = rows.map((row, at) => (at < column ? -1 : Math.abs(row[column])));
    const best = sizes.indexOf(Math.max(...sizes));
    [rows[column], rows[best]] = [rows[best], rows[column]];
    const pivot = rows[column].map((entry) => entry / rows[column][column]);
    for (const [at, row] of rows.entries())
      rows[at] = at === column ? pivot : row.map((entry, each) => entry - row[column] * pivot[each]);
  }
  return rows.map((row) => row.at(-1));
}

/** The derivatives are differences of φ itself, so no formula is shared with the product. */
function denseSolve(cloud, support, eta) {
  const step = 3e-6 * support;
  const phi = (offset) => {
    const t = Math.min(1, Math.hypot(...offset) / support);
    return (1 - t) ** 4 * (4 * t + 1);
  };
  const moved = (offset, axis, by) => offset.map((part, each) => part + (each === axis ? by : 0));
  const slope = (f, axis) => (offset) => (f(moved(offset, axis, step)) - f(moved(offset, axis, -step))) / (2 * step);
  const bases = [phi, ...[0, 1, 2].map((axis) => (offset) => -slope(phi, axis)(offset))];
  const places = rowsOf(cloud.tree.places, 3);
  const rows = places.flatMap((here, point) =>
    [-1, 0, 1, 2].map((axis) => [
      ...places.flatMap((there) =>
        bases.map((basis) => (axis < 0 ? basis : slope(basis, axis))(here.map((part, each) => part - there[each]))),
      ),
      axis < 0 ? 0 : cloud.normals[3 * point + axis],
    ]),
  );
  for (const [at, row] of rows.entries()) row[at] += eta;
  return eliminate(rows);
}

test.for([0, 3, 500])('the sparse solve agrees with a dense one at η %d', async (eta) => {
  const cloud = cloudFrom(torus(40));
  const { model, support } = await fitExact(inlineJob({ eta, support: 0.9 }), cloud);
  const dense = denseSolve(cloud, support, eta);
  const size = largest(dense, Math.abs);
  expect(largest([...dense.keys()], (at) => Math.abs(dense[at] - model.coefficients[at]))).toBeLessThan(1e-3 * size);
});

test('the error bound holds whenever its condition does', async () => {
  const random = seeded(7);
  let bounded = 0;
  for (let seed = 1; seed <= 60; seed++) {
    const cloud = cloudFrom([sphere, torus, chaos][seed % 3](30 + Math.floor(300 * random()), { seed }));
    const options = { amplifier: 0.5 + 1.5 * random(), eta: seed % 4 ? 10 ** (2 + 4 * random()) : undefined };
    const { model, details } = await fitExact(inlineJob(options), cloud);
    const { rho, m, eta, bound, distance } = details;
    const places = rowsOf(cloud.tree.places, 3);
    const near = (a) => places.filter((b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) < rho);
    expect(largest(places, (place) => near(place).length - 1)).toBe(m);
    const closed = rowsOf(cloud.normals, 3).flatMap((normal) => [
      0,
      ...normal.map((part) => part / (eta + 20 / rho ** 2)),
    ]);
    const measured = largest([...closed.keys()], (at) => Math.abs(closed[at] - model.coefficients[at]));
    expect(distance).toBeCloseTo(measured, 12);
    expect(bound !== null).toBe(1 + eta > m * (5 / (4 * rho) + 35 / rho ** 2));
    if (bound === null) continue;
    expect(measured).toBeLessThanOrEqual(bound);
    bounded++;
  }
  expect(bounded).toBeGreaterThan(30);
});

test('with η 0 the mesh passes through the points, and the run reports its figures', async () => {
  const mesh = await meshOf(sphere(1500), { method: 'exact', eta: 0, voxel: 0.03 });
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
  expect(largest(distancesTo(mesh, sphere(1500), 0.01), Number)).toBeLessThan(0.002);
  expect(mesh.summary.method).toMatchObject({ name: 'exact', eta: 0, bound: null });
  expect(mesh.notices.join()).toMatch(/ρ [\d.]+, m \d+, η 0/);
});

test('the exact and closed-form armadillos lie within 0.6% of the diagonal of each other', async (context) => {
  const points = samplesOf(readMesh(dataPath(context, 'meshes/armadillo.obj')), 20_000);
  const limit = 0.006 * diagonal(points);
  const exact = await meshOf(points, { method: 'exact' });
  const shareBeyond = (other) =>
    [
      [exact, other],
      [other, exact],
    ].map(([from, to]) =>
      mean(
        distancesTo(
          to,
          from.vertices.filter((_, at) => at % 4 === 0),
          limit,
        ),
        (distance) => Number(distance >= limit),
      ),
    );
  // The closed form's surface is the same for any η, and the solve reaches its coefficients as η grows.
  const closed = await meshOf(points, { method: 'exact', eta: 1e12 });
  expect(closed.summary.method.distance * 1e12).toBeLessThan(1e-6);
  expect(shareBeyond(closed)).toEqual([0, 0]);
  // The default method has its own supports and trimming, and ends the unsampled tips of the claws elsewhere.
  expect(Math.max(...shareBeyond(await meshOf(points)))).toBeLessThan(0.002);
});
