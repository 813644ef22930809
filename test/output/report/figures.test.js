import { expect, test } from 'vitest';
import { countDistance, emptyBins, farthestOf, reportOf } from '../../../src/output/report/figures.ts';
import { mean } from '../../support/meshes.js';
import { seeded } from '../../support/shapes.js';

test('the figures from the bins are those of the distances themselves', () => {
  const [random, bins, settings] = [seeded(1), emptyBins(), { voxel: 0.5, support: 1.25 }];
  const all = Array.from({ length: 5000 }, () => 6 * random() ** 8).sort((a, b) => a - b);
  const covered = all.filter((distance) => distance <= settings.support);
  for (const distance of covered) countDistance(bins.covered, distance, settings.support);
  for (const distance of all.slice(covered.length)) countDistance(bins.others, distance, farthestOf(settings, 0));
  const rmsOf = (distances) => Math.sqrt(mean(distances, (distance) => distance ** 2));
  const pieces = { area: 400, dropped: 2, droppedArea: 40 };
  expect(reportOf(bins, { ...settings, top: 0, points: all.length }, pieces)).toMatchObject({
    rms: expect.closeTo(rmsOf(covered), 3),
    p95: expect.closeTo(covered[Math.ceil(0.95 * covered.length) - 1], 2),
    rmsAll: expect.closeTo(rmsOf(all), 2),
    max: expect.closeTo(all.at(-1), 1),
    coverage: covered.length / all.length,
    area: 90,
    areaDropped: 10,
  });
});
