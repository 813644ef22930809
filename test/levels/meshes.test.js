// Scans whose density varies get several levels of lattice, in one mesh without cracks.

import { expect, test } from 'vitest';
import { ply, scratch } from '../support/files.js';
import { hash, parsePly, topology } from '../support/meshes.js';
import { bare, batchHash, exported, exportHash, opened } from '../support/projects.js';
import { seeded, sphere } from '../support/shapes.js';

const onSphere = (u, v) => {
  const normal = [Math.cos(u) * Math.cos(v), Math.sin(u) * Math.cos(v), Math.sin(v)];
  return { point: [...normal, ...normal], stretch: Math.cos(v) };
};

/** Points round a spot of the shape, in ever smaller squares. Each adds points, so the density rises towards the spot. */
function spot(shape, [u, v], widths, count, random) {
  return widths.flatMap((width) =>
    Array.from({ length: count }, () => shape(u + width * (random() - 0.5), v + width * (random() - 0.5)).point),
  );
}

test.each([
  ['with normals', (points) => points],
  ['without', bare],
])('a denser scan refines its place in a project, which equals the batch run, %s', async (_, strip) => {
  const folder = scratch();
  const even = folder('even.ply', ply(strip(sphere(20_000))));
  const dense = folder('dense.ply', ply(strip(spot(onSphere, [1, 0.3], [0.3, 0.1], 5000, seeded(2)))));
  const project = await opened(folder('project'));
  await project.add(even);
  const before = await exported(project);
  await project.add(dense);
  const after = await exported(project);
  expect(after.summary.triangles).toBeGreaterThan(before.summary.triangles + 10_000);
  expect(topology(parsePly(after.bytes))).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
  const whole = await opened(folder('whole'));
  await whole.add([even, dense]);
  expect(await exportHash(whole)).toBe(await batchHash([even, dense]));
  await project.remove('dense.ply');
  expect(await exportHash(project)).toBe(hash(before.bytes));
});
