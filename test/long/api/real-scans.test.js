import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh } from '../../../src/index.ts';
import { crossings } from '../../support/crossings.js';
import { scratch } from '../../support/files.js';
import { area, dot, mean, parsePly, topology } from '../../support/meshes.js';
import { dataPath, meshBytes } from '../../support/run.js';

test('a real bust meshes closed, on its points and facing their way, with no flags', async (context) => {
  const path = dataPath(context, 'scans/bimba_75k_normals.ply');
  const { bytes, summary } = await meshBytes(path);
  const mesh = parsePly(bytes);
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });

  const offset = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
  const pairs = parsePly(readFileSync(path))
    .vertices.filter((_, index) => index % 250 === 0)
    .map((point) => {
      const gap = (vertex) => Math.hypot(...offset(vertex, point));
      return [point, mesh.vertices.reduce((best, vertex) => (gap(vertex) < gap(best) ? vertex : best))];
    });
  const height = ([point, vertex]) => Math.abs(dot(offset(point, vertex), vertex.slice(3)));
  expect(mean(pairs, height)).toBeLessThan(summary.settings.voxel / 20);
  expect(mean(pairs, ([point, vertex]) => dot(point.slice(3), vertex.slice(3)) > 0)).toBeGreaterThanOrEqual(0.99);
});

test('a head that is far sparser on one side is whole', async (context) => {
  const mesh = parsePly((await meshBytes(dataPath(context, 'scans/igea_100k_normals.ply'))).bytes);
  const { components, boundaryEdges } = topology(mesh);
  expect(components).toBe(1);
  expect(boundaryEdges / (1.5 * mesh.faces.length)).toBeLessThan(0.001);
});

test.for([
  ['amsterdam_ahn_2386_9702.laz', 'up', { town: true, color: 'class' }],
  ['room_scan1.pcd', 'sensor', {}],
  ['organized_office_kinect.pcd', 'sensor', {}],
  ['milk_carton_rgb.pcd', 'sensor', {}],
])(
  '%s is oriented by %s, with clean topology and one mesh for any tile size',
  async ([name, orient, options], context) => {
    const path = dataPath(context, 'scans', name);
    const { bytes, summary } = await meshBytes(path, options);
    expect(summary.settings.orient).toBe(orient);
    expect(topology(parsePly(bytes)).boundaryEdges).toBeLessThan(0.1 * summary.triangles);
    expect((await meshBytes(path, { ...options, tile: 32 })).bytes.equals(bytes)).toBe(true);
  },
);

test.for([
  ['field/amsterdam_street', /711/, [125_008.1, 489_226.1, 1.1]],
  ['scans', /^indoor.laz/, undefined],
])('in %s, the surface of %s faces where the scanner was', async ([folder, name, place], context) => {
  const path = dataPath(
    context,
    folder,
    readdirSync(dataPath(context, folder)).find((each) => name.test(each)),
  );
  const { positions, normals, vertices } = await mesh(path);
  const middle =
    place ??
    [0, 1, 2].map((axis) => positions.reduce((sum, value, at) => sum + (at % 3 === axis ? value : 0), 0) / vertices);
  const toward = (vertex) =>
    [0, 1, 2].reduce(
      (sum, axis) => sum + normals[3 * vertex + axis] * (middle[axis] - positions[3 * vertex + axis]),
      0,
    ) > 0;
  expect(mean([...Array(vertices).keys()], toward)).toBeGreaterThan(0.7);
});

test('a report is the same whether or not the triangles round a tile fit a thread at once', async (context) => {
  const path = dataPath(context, 'scans/bcts_forest');
  const [file] = readdirSync(path).filter((name) => name.endsWith('.laz'));
  const reportWith = async (options) =>
    (await meshBytes(`${path}/${file}`, { ...options, smooth: 0, report: scratch()('fit.json') })).summary.report;
  expect(await reportWith({ memory: '256M', threads: 2 })).toEqual(await reportWith({}));
});

test.for(['scans/room_scan1.pcd', 'field/pump.e57', 'scans/delft_ahn3/delft_2.laz'])(
  '%s passes through itself at most once in 100,000 triangles',
  async (name, context) => {
    const { bytes, summary } = await meshBytes(dataPath(context, name));
    expect(crossings(parsePly(bytes), summary.settings.voxel)).toBeLessThanOrEqual(summary.triangles / 1e5);
  },
);

test("a robot's rooms have no foam round them", async (context) => {
  const { bytes } = await meshBytes(dataPath(context, 'field/robot_3dtk/scan000.3d'));
  // In square centimetres.
  expect(area(parsePly(bytes))).toSatisfy((found) => found > 150e4 && found < 300e4);
});
