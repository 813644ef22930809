import { worldBox } from '../core/lattice.js';
import type { OrientedPoints } from '../methods/hrbf/orient-points.js';
import { LOOKUP_MARGIN } from '../methods/hrbf/reach.js';
import type { Recipe } from '../prepare/recipe.js';
import type { Job } from './job.js';
import { refinePoints } from './refine.js';
import { forEachTile, type Points } from './tiles.js';

/** What a point costs a worker while its tile is sorted. */
const BYTES_PER_POINT = 200;

/** Every point with an oriented normal, in an order that does not depend on the input's. */
export async function* orientedPoints(
  job: Job,
  points: Points,
  { settings, orientation, paint: pointPaint }: Recipe,
): AsyncGenerator<OrientedPoints> {
  const centres = orientation && (await refinePoints(job, points, { settings, orientation }, { keepsAll: true })).index;
  const common = {
    settings,
    pointPaint,
    distrustsGiven: orientation?.distrustsGiven ?? false,
    mostPoints: job.budget.workerBytes / BYTES_PER_POINT,
  };
  // Every point is wanted, so tiles are planned as if none merged.
  yield* forEachTile(
    job,
    { ...points, spacing: settings.voxel },
    {
      stage: 'assign',
      voxel: settings.voxel,
      margin: LOOKUP_MARGIN,
      mostCentres: common.mostPoints,
      run(tile, pointBlocks) {
        const blocks = centres?.refsIn(worldBox(tile, settings.voxel, LOOKUP_MARGIN)) ?? [];
        return job.pool.run('orientPoints', { tile, blocks, pointBlocks, ...common });
      },
    },
  );
}
