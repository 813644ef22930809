import { expect, test } from 'vitest';
import { reconstruct } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { distancesTo, parsePly, topology, volume } from '../../support/meshes.js';
import { batchHash, exported, exportHash, ground, LENGTHS, opened } from '../../support/projects.js';
import { dataPath, meshOf, withOpen3d } from '../../support/run.js';
import { box, chaos } from '../../support/shapes.js';

const HILLS = ground([-40, -40, 130, 110]);

test('it does not depend on threads, tiles or memory, nor on a project', async () => {
  const folder = scratch();
  const [file, options] = [folder('hills.ply', ply(HILLS)), { ...LENGTHS, simplify: 0.05 }];
  const expected = await batchHash(file, options);
  expect(await batchHash(file, { ...options, threads: 1, tile: 32, memory: '256M' })).toBe(expected);
  const project = await opened(folder('project'), { ...LENGTHS, tile: 64 });
  await project.add(file);
  expect(await exportHash(project, { simplify: 0.05 })).toBe(expected);
  const part = parsePly((await exported(project, { simplify: 0.05, bbox: [-20, -20, 20, 30] })).bytes);
  expect(topology(part)).toMatchObject({ components: 1, euler: 1 });
});

test('a box keeps its creases and corners', async () => {
  const mesh = await meshOf(box(60_000, { size: [1, 0.8, 0.6] }), { simplify: 0.001 });
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
  expect(mesh.faces.length).toBeLessThan(1500);
  expect(volume(mesh)).toBeCloseTo(0.48, 2);
  for (const corner of [
    [0.5, 0.4, 0.3],
    [-0.5, 0.4, -0.3],
  ])
    expect(distancesTo(mesh, [corner], 1)[0]).toBeLessThan(0.005);
});

test.each([0.005, 0.03, 0.3])(
  'a tangle of thin shapes stays manifold, and opens nowhere, at an error of %d',
  async (simplify) => {
    const [points, options] = [
      chaos(9000, { side: 0.5, seed: 3 }),
      { voxel: 0.02, support: 0.05, smooth: 0, minArea: 0 },
    ];
    const [full, simple] = [await meshOf(points, options), await meshOf(points, { ...options, simplify })];
    expect(topology(simple).boundaryEdges).toBe(topology(full).boundaryEdges);
    expect(simple.faces.length).toBeLessThan(full.faces.length);
  },
);

test('a real town, which is light already, loses a fifth of its triangles, within the error and with the same topology', async (context) => {
  const folder = scratch();
  const options = { classes: [2, 6], town: true, project: folder('project') };
  const scans = dataPath(context, 'scans', 'delft_ahn3');
  const [full, simple] = [
    await reconstruct(scans, folder('full.ply'), options),
    await reconstruct(scans, folder('simple.ply'), { ...options, simplify: 0.1 }),
  ];
  expect(simple.triangles).toBeLessThan(0.8 * full.triangles);
  const script = `
full, simple = [open3d.io.read_triangle_mesh(path).translate((-84900, -447500, 0)) for path in sys.argv[1:]]
def within(source, target):
    scene = open3d.t.geometry.RaycastingScene()
    scene.add_triangles(open3d.t.geometry.TriangleMesh.from_legacy(target))
    places = numpy.asarray(source.sample_points_uniformly(50000).points, dtype=numpy.float32)
    return float((scene.compute_distance(open3d.core.Tensor(places)).numpy() <= 0.1).mean())
def borders(mesh):
    return len(mesh.get_non_manifold_edges(False))
print(json.dumps([min(within(full, simple), within(simple, full)), borders(simple) - borders(full), simple.is_edge_manifold() and simple.is_vertex_manifold()]))`;
  const [within, newBorders, isManifold] = withOpen3d(context, script, folder('full.ply'), folder('simple.ply'));
  expect([within > 0.99, newBorders, isManifold]).toEqual([true, 0, true]);
});
