import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh, reconstruct } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { leavesOf, nodesOf, readTileset, transformed } from '../../support/gltf.js';
import { distancesTo, largest } from '../../support/meshes.js';
import { ground, LENGTHS, opened } from '../../support/projects.js';
import { shuffled, sphere } from '../../support/shapes.js';

const BALL = sphere(60, { radius: 1, centre: [100, 30, 40] });
const TOWN = ply([...ground([-30, -20, 200, 70], { houses: true }), ...BALL]);

test.each([{}, { compress: true, simplify: 0.05, confidence: true }])(
  'a tileset is valid, whole and honest about its errors, with %o',
  async (options) => {
    const folder = scratch();
    const summary = await reconstruct(TOWN, folder('out/tileset.json'), { ...LENGTHS, minArea: 0, ...options });
    const { root, transform } = await readTileset(folder('out/tileset.json'));
    const leaves = leavesOf(root);
    expect(summary.tileset).toEqual({ tiles: nodesOf(root).length, written: readdirSync(folder('out/tiles')).length });
    expect(leaves.reduce((sum, leaf) => sum + leaf.mesh.faces.length, 0)).toBe(summary.triangles);
    if (!options.simplify) expect(summary.triangles).toBe((await mesh(TOWN, { ...LENGTHS, minArea: 0 })).triangles);
    expect(root.mesh.faces.length).toBeLessThan(summary.triangles / 2);
    const all = leaves.flatMap((leaf) => leaf.mesh.vertices);
    expect(largest(all, (vertex) => transformed(transform, vertex)[2])).toBeCloseTo(41, 0);

    for (const node of nodesOf(root).filter(({ children }) => children.length > 0)) {
      const below = leavesOf(node).flatMap((leaf) => leaf.mesh.vertices);
      const places = [
        ...shuffled(below).slice(0, 1500),
        ...below.filter((vertex) => transformed(transform, vertex)[2] > 30),
      ];
      const worst = largest(distancesTo(node.mesh, places, node.error + 0.1), Number);
      expect([worst <= node.error + 0.005, worst > node.error / 10]).toEqual([true, true]);
    }
  },
);

test('exporting a project again writes only the changed tiles and their ancestors', async () => {
  const folder = scratch();
  const project = await opened(folder('project'), LENGTHS);
  const [path, tiles] = [folder('out/tileset.json'), folder('out/tiles')];
  const listing = () =>
    new Map(
      readdirSync(tiles)
        .filter((name) => name.endsWith('.glb'))
        .map((name) => [name, statSync(`${tiles}/${name}`).mtimeMs]),
    );
  await project.add(ply(ground([5, 5, 700, 20])));
  await project.export(path);
  const before = listing();
  expect((await project.export(path)).tileset).toEqual({ tiles: 15, written: 0 });

  writeFileSync(`${tiles}/${readdirSync(tiles).find((name) => name.startsWith('.cache'))}`, 'damaged');
  await project.add(ply(ground([300, 18, 310, 25], { seed: 2 })));
  expect((await project.export(path)).tileset).toEqual({ tiles: 15, written: 4 });
  const fresh = [...listing()]
    .filter(([name, time]) => before.get(name) !== time)
    .map(([name]) => name.replace(/-\w+\.glb/, ''));
  expect([fresh, listing().size]).toEqual([['0_3_0', '1_1_0', '2_0_0', '3_0_0'], 15]);
  await project.export(folder('anew/tileset.json'));
  expect(readFileSync(path, 'utf8')).toBe(readFileSync(folder('anew/tileset.json'), 'utf8'));
});
