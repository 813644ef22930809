// The driver knows a pass only by what it declares. A made-up method shows that.

import { expect, onTestFinished, test } from 'vitest';
import { Region } from '../../src/core/region.ts';
import { invalidatedBy, neededFor } from '../../src/meshing/margins.ts';
import { routeOf, runPasses } from '../../src/meshing/passes.ts';
import { renewSummaries } from '../../src/meshing/renew.ts';
import { meshesAlike } from '../../src/meshing/suit-recipe.ts';
import { METHODS } from '../../src/methods/index.ts';
import { seeded } from '../support/shapes.js';

const RECIPE = { method: 'made-up', settings: { voxel: 1, support: 2.5, smooth: 0, minArea: 0, orient: 'up' } };
const passOf = (plan, more) => ({ stage: 'fill', voxel: 1, margin: { plan, height: 0 }, ...more });
const pointsOf = (...blobs) => ({ index: { segments: blobs.map((blob) => ({ blob })) } });
const blobsOf = (segments) => segments.map(({ blob }) => blob);
const STOCK = { sources: [], segments: [{ key: 'a', sources: [0], bounds: { min: [0, 0, 0], max: [1000, 100, 0] } }] };

function register(...passes) {
  METHODS[RECIPE.method] = { load: async () => ({ method: { passes: () => passes, meshPass: () => passOf(3) } }) };
  onTestFinished(() => delete METHODS[RECIPE.method]);
}

test('whatever a change invalidates needs the points that changed', () => {
  const random = seeded(1);
  for (let round = 0; round < 200; round++) {
    const reaches = [0, 1, 2].map(() => passOf(40 * random(), { voxel: 0.3 + random() }));
    const [x, y, farX, farY] = [0, 1, 2, 3].map(() => 300 * random());
    const changed = [x, y, x, y];
    const invalid = new Region([reaches.reduce(invalidatedBy, changed)]);
    const needed = neededFor(new Region([[farX, farY, farX, farY]]), reaches);
    // Both are boxes of whole bricks, so this holds each way, up to the hair that their sides stop short by.
    expect(needed.meets(changed)).toBe(invalid.meets([farX, farY, farX, farY]));
  }
});

test('passes run in turn, and only what no later one hands on is discarded', async () => {
  register(
    passOf(0, { run: async () => pointsOf('thinned') }),
    passOf(0, { run: async (_, { index }) => pointsOf(...blobsOf(index.segments), 'filled') }),
    passOf(0, { run: async ({ discarded }) => pointsOf('filled', `after ${discarded.length}`) }),
  );
  const job = { discarded: [], discard: async (segments) => job.discarded.push(...segments) };
  const { points, own } = await runPasses(job, await routeOf(RECIPE), { pointsIn: async () => pointsOf('stored') });
  expect([points.index.segments, own, job.discarded].map(blobsOf)).toEqual([
    ['filled', 'after 0'],
    ['filled', 'after 0'],
    ['thinned'],
  ]);
});

test('a summary is renewed where points changed, can invalidate far places, and is made afresh if it is lost', async () => {
  const seen = [];
  async function renew({ entries, changed, reached, before }) {
    seen.push({ entries, changed, segments: before.segments.length });
    return { entries: [...entries, { key: `k${seen.length}` }], changed: [...reached, [900, 50, 900, 50]] };
  }
  register(passOf(10, { summary: { name: 'votes', renew } }));
  const project = { side: 4, before: STOCK, now: STOCK, footprint: async () => [[0, 0, 1000, 100]] };
  const area = [50, 50, 60, 60];
  const renewed = await renewSummaries({}, RECIPE, project, [area], { votes: [{ key: 'k0' }], stale: [] });
  expect(renewed.summaries).toEqual({ votes: [{ key: 'k0' }, { key: 'k1' }] });
  expect([renewed.cells.inOrder().map(String), renewed.outdated]).toEqual([['0,0', '7,0'], []]);

  const afresh = await renewSummaries({}, RECIPE, project, [area], {});
  expect([afresh.summaries, afresh.outdated]).toEqual([{ votes: [{ key: 'k2' }] }, undefined]);
  expect(afresh.cells.size).toBeGreaterThanOrEqual(8);
  expect(seen).toEqual([
    { entries: [{ key: 'k0' }], changed: [area], segments: 1 },
    { entries: [], changed: [area, [0, 0, 1000, 100]], segments: 0 },
  ]);
});

test("recipes mesh alike whatever they remember, and whatever another source's colours", () => {
  const painted = (scales, more) => ({ ...RECIPE, paint: { by: 'rgb', scales }, ...more });
  expect(meshesAlike(painted([1]), painted([1, 255], { remembered: 5, fill: undefined }), [0])).toBe(true);
  expect(meshesAlike(painted([1]), painted([255]), [0])).toBe(false);
  expect(meshesAlike(painted([1]), painted([1], { fill: 2 }), [0])).toBe(false);
});
