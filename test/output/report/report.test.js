import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { area } from '../../support/meshes.js';
import { meshOf } from '../../support/run.js';
import { seeded, sheet } from '../../support/shapes.js';

test('the report gives the fit, the area and the crumbs, whatever the tiles', async () => {
  const folder = scratch();
  const random = seeded(3);
  // Each point lies 0.002 above or below the plane.
  const points = sheet(20_000, { corner: [-0.5, -0.5, 0] }).flatMap((point) => [
    point.with(2, 0.002),
    point.with(2, -0.002),
  ]);
  const crumbs = [1, 2, 3].flatMap((height) =>
    sheet(400, { corner: [-0.05, -0.05, height + 0.01 * random()], size: [0.1, 0.1] }),
  );
  const options = { voxel: 0.015, smooth: 0, minArea: 0.05, report: folder('report.json') };
  const mesh = await meshOf([...points, ...crumbs], options);
  const report = JSON.parse(readFileSync(folder('report.json')));
  expect(report).toMatchObject({ ...mesh.summary.report, points: 41_200, fragmentsDropped: 3 });
  expect(report.rms).toBeCloseTo(0.002, 4);
  expect(report.p95).toBeCloseTo(0.002, 4);
  expect(report.coverage).toBeCloseTo(40_000 / 41_200, 5);
  expect(report.area).toBeCloseTo(area(mesh), 2);
  expect((await meshOf([...points, ...crumbs], { ...options, tile: 32 })).summary.report).toEqual(report);
});
