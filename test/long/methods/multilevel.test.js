import { expect, test } from 'vitest';
import { boxesOf, buildTree } from '../../../src/math/point-tree.ts';
import { diagonalOf } from '../../../src/methods/implicit/cloud.ts';
import { CENTRE, levelField, sumOfLevels } from '../../../src/methods/multilevel/level.ts';
import { fitLevels } from '../../../src/methods/multilevel/method.ts';
import { NAMES } from '../../support/files.js';
import { hash, largest, mean, topology } from '../../support/meshes.js';
import { cloudFrom, inlineJob, rowsOf } from '../../support/methods.js';
import { dataPath, meshOf } from '../../support/run.js';
import { orientedVertices, readMesh } from '../../support/samples.js';
import { seeded, sphere } from '../../support/shapes.js';

const CLOSED_BALL = { components: 1, euler: 2, boundaryEdges: 0 };
const offSphere = ([x, y, z]) => Math.abs(Math.hypot(x, y, z) - 1);
const evenly = (count) => Array.from({ length: count }, (_, at) => (2 * at) / (count - 1) - 1);

function noisySphere(count) {
  const random = seeded(5);
  return sphere(count).map((point) => {
    const radius = 1 + 0.04 * (random() - 0.5);
    return point.map((part, at) => (at < 3 ? radius * part : part));
  });
}

async function misfitsOf(cloud, options) {
  const { model } = await fitLevels(inlineJob(options), cloud);
  const field = sumOfLevels(model.levels, model.isSingle);
  return rowsOf(cloud.tree.places, 3).map((place) => Math.abs(field(...place)) / diagonalOf(cloud));
}

// So large a shape parameter leaves Wendland's function alone.
test.for([
  ['Wendland', () => 1e5, ['0.0122', '0.0839', '0.0129', '0.0839']],
  ['a = 0.2', () => 0.2, ['0.0100', '0.0688', '0.0110', '0.0688']],
  ['a = 0 in the middle', (x) => (x === 0 ? 0 : 0.2), ['0.0051', '0.0185', '0.0066', '0.0236']],
])('Table 1 of Zeng and Zhu comes out for %s', ([, shapeAt, published]) => {
  const runge = (x) => 1 / (1 + 25 * x * x);
  const { tree } = buildTree(Float64Array.from(evenly(21).flatMap((x) => [x, 0, 0])));
  const centres = new Float64Array(21 * CENTRE.length);
  for (const [point, [x]] of rowsOf(tree.places, 3).entries())
    for (const [part, value] of Object.entries({ support: 0.25, shape: shapeAt(x), offset: runge(x) }))
      centres[point * CENTRE.length + CENTRE[part]] = value;
  const field = levelField({ tree: { ...tree, boxes: boxesOf(tree.places, () => 0.25) }, centres }, true);
  const error = (x) => Math.abs(field(x, 0, 0) - runge(x));
  const figures = (count) => [mean(evenly(count), error), largest(evenly(count), error)];
  expect(figures(21).map((figure) => figure.toFixed(4))).toEqual(published.slice(0, 2));
  // The paper does not list its test points for the shape error, and they move the last digit.
  for (const [at, figure] of figures(2100).entries()) expect(Math.abs(figure - published[2 + at])).toBeLessThan(1e-4);
});

test.for([false, true])('it passes through all, none or the marked points (single level: %s)', async (singleLevel) => {
  const cloud = cloudFrom(noisySphere(800).map((point, at) => [...point, at % 10 === 0 ? 1 : 0]));
  const passed = async (interpolate) =>
    (await misfitsOf(cloud, { singleLevel, interpolate })).map((misfit) => Number(misfit < 1e-12));
  expect(await passed('all')).not.toContain(0);
  expect(await passed('none')).not.toContain(1);
  expect(await passed('marked')).toEqual([...cloud.marks]);
});

test('marks come from the property "interpolate"', async () => {
  const bytesOf = async (mark, interpolate) => {
    const points = noisySphere(500).map((point) => [...point, mark]);
    const names = [...NAMES.slice(0, 6), 'interpolate'];
    return hash((await meshOf(points, { method: 'multilevel', interpolate }, { names })).bytes);
  };
  expect(await bytesOf(1, 'marked')).toBe(await bytesOf(0, 'all'));
  expect(await bytesOf(1, 'marked')).not.toBe(await bytesOf(1, 'none'));
  await expect(bytesOf(0, 'marked')).rejects.toThrow(/there are none/);
});

test('denoise drops outliers and smooths the rest', async () => {
  const points = noisySphere(6000);
  const rough = await meshOf(points, { method: 'multilevel' });
  const stray = sphere(20, { radius: 1.2, seed: 2 });
  const smooth = await meshOf([...points, ...stray], { method: 'multilevel', denoise: true });
  expect(smooth.summary.method.outliers).toBeGreaterThanOrEqual(stray.length);
  expect(topology(smooth)).toMatchObject(CLOSED_BALL);
  expect(mean(smooth.vertices, offSphere)).toBeLessThan(0.7 * mean(rough.vertices, offSphere));
});

test('levels close a hole that one level leaves', async () => {
  const points = sphere(4000).filter((point) => point[2] < 0.85);
  const mesh = await meshOf(points, { method: 'multilevel' });
  expect(topology(mesh)).toMatchObject(CLOSED_BALL);
  expect(largest(mesh.vertices, offSphere)).toBeLessThan(0.05);
  expect(topology(await meshOf(points, { method: 'multilevel', singleLevel: true })).boundaryEdges).toBeGreaterThan(0);
});

test('the field is zero on the bunny, and the holes in its base close', async (context) => {
  const bunny = readMesh(dataPath(context, 'meshes/bunny.obj'));
  const points = orientedVertices(bunny);
  expect(largest(await misfitsOf(cloudFrom(points), {}), Number)).toBeLessThan(1e-9);
  expect(topology(await meshOf(points, { method: 'multilevel' }))).toMatchObject(CLOSED_BALL);
});
