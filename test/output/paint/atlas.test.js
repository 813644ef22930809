import { expect, test } from 'vitest';
import { atlasOf, cornerUvs } from '../../../src/output/paint/atlas.ts';
import { area } from '../../support/meshes.js';
import { rowsOf } from '../../support/methods.js';
import { partOf, ring, terrain } from '../../support/parts.js';

/** The triangles as they lie in the image, in texels. */
function laidOut(part, atlas) {
  const vertices = rowsOf(cornerUvs(part, atlas), 2).map(([u, v]) => [u * atlas.width, v * atlas.height, 0]);
  return { vertices, faces: rowsOf(Uint32Array.from(vertices.keys()), 3) };
}

test('level ground is one chart, with texels of the size that was asked for', () => {
  const part = partOf(terrain(8));
  const atlas = atlasOf(part, 0.1);
  expect(atlas.charts).toHaveLength(1);
  expect(area(laidOut(part, atlas))).toBeCloseTo(80 * 80, 1);
});

test('the charts of a torus lie apart in the image, hold their triangles, and squeeze none flat', () => {
  const [mesh, part] = [ring(16), partOf(ring(16))];
  const atlas = atlasOf(part, 0.05);
  const meet = (a, b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;
  for (const chart of atlas.charts) {
    expect(atlas.charts.filter((other) => meet(chart, other))).toEqual([chart]);
    expect(chart.x + chart.w <= atlas.width && chart.y + chart.h <= atlas.height).toBe(true);
  }
  const image = laidOut(part, atlas);
  for (const [at, face] of image.faces.entries()) {
    const { x, y, w, h } = atlas.charts[atlas.chartOf[at]];
    const isInside = ([u, v]) => u > x + 1 && u < x + w - 1 && v > y + 1 && v < y + h - 1;
    expect(face.every((corner) => isInside(image.vertices[corner]))).toBe(true);
    const share = (area({ ...image, faces: [face] }) * 0.05 ** 2) / area({ ...mesh, faces: [mesh.faces[at]] });
    expect(share).toBeGreaterThan(1 / 3);
  }
});

test('texels grow until the image fits a graphics card', () => {
  const { width, height } = atlasOf(partOf(ring(16)), 1e-5);
  expect(Math.max(width, height)).toBeLessThanOrEqual(4096);
});
