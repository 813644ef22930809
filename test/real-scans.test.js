import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dot, mean, parsePly, topology } from './support/meshes.js';
import { dataPath, meshBytes } from './support/run.js';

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
