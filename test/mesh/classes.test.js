// A class is a label: it reaches the vertices by vote, and no step may average two of them.

import { expect, test } from 'vitest';
import { mesh } from '../../src/index.ts';
import { scratch } from '../support/files.js';
import { hash, parsePly } from '../support/meshes.js';
import { exported, ground, opened } from '../support/projects.js';
import { meshBytes } from '../support/run.js';

/** Class 2 up to x = 15 and class 6 beyond, with every tenth point wrongly in class 9. Their mean, 4, is a class too. */
function labelled({ hasNormals = false, isReversed = false } = {}) {
  const rows = ground([0, 0, 30, 20]).map((point, at) => [...point, at % 10 === 0 ? 9 : point[0] < 15 ? 2 : 6]);
  if (isReversed) rows.reverse();
  const column = (start, end) => rows.flatMap((row) => row.slice(start, end));
  return { positions: column(0, 3), normals: hasNormals ? column(3, 6) : undefined, classes: column(6, 7) };
}

test.each([{}, { simplify: 0.02 }, { fill: 3 }, { centers: 'cover' }, { method: 'heightfield' }, { method: 'exact' }])(
  'vertices get the class of the points around them, with %o',
  async (options) => {
    const { positions, classes } = await mesh(labelled(), options);
    expect([...new Set(classes)].filter((label) => ![2, 6, 9].includes(label))).toEqual([]);
    const right = classes.filter((label, vertex) => label === (positions[3 * vertex] < 15 ? 2 : 6));
    expect(right.length / classes.length).toBeGreaterThan(0.8);
  },
);

test('the majority of a voxel wins, whatever the order and the tiles', async () => {
  const options = { voxel: 2, color: 'class' };
  const { bytes } = await meshBytes(labelled({ hasNormals: true }), options);
  const { vertices, names } = parsePly(bytes);
  expect(names.slice(6)).toEqual(['red', 'green', 'blue', 'class']);
  const inside = vertices.filter(([x, y]) => x > 2 && x < 28 && y > 2 && y < 18);
  expect(new Set(inside.map((vertex) => vertex.slice(6).join()))).toEqual(new Set(['160,120,80,2', '200,80,70,6']));
  expect(
    hash((await meshBytes(labelled({ hasNormals: true, isReversed: true }), { ...options, tile: 32 })).bytes),
  ).toBe(hash(bytes));
});

test('a project keeps the classes, and a cut between two of them takes the nearer', async () => {
  const project = await opened(scratch()('site'));
  await project.add(labelled());
  const { vertices } = parsePly((await exported(project, { bbox: [0, 0, 15, 20] })).bytes);
  expect(new Set(vertices.map((vertex) => vertex.at(-1)))).toEqual(new Set([2, 6, 9]));
});

test('points that were never classified give no class', async () => {
  const points = labelled();
  expect((await mesh({ ...points, classes: points.classes.map(() => 0) })).classes).toBeUndefined();
});
