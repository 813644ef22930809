import { worldBox } from '../../core/lattice.js';
import type { StagedRecipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type Points, type TilePass } from '../../engine/tiles.js';
import { usesClasses } from '../../field/paint.js';
import { lookupMargin } from '../../field/reach.js';
import { thinnedAcross } from '../thin/stage.js';
import { normalsPass } from './fit-tile.js';
import { BYTES_PER_POINT, ORIENT_POINTS, type OrientedPoints } from './orient-points.js';
import { orientedCentres } from './stage.js';

/** Every point with an oriented normal, in an order that does not depend on the input's. */
export async function* orientedPoints(job: Job, points: Points, recipe: StagedRecipe): AsyncGenerator<OrientedPoints> {
  const { settings, orientation, paint } = recipe;
  const { voxel } = settings;
  const bare = { ...recipe, paint: undefined, hasClasses: false };
  const centres =
    orientation &&
    (await orientedCentres(job, await thinnedAcross(job, points, bare), bare, normalsPass(bare), { keepsAll: true }))
      .index;
  const shared = {
    settings,
    pointPaint: paint,
    keepsClasses: usesClasses(recipe),
    distrustsGiven: orientation?.distrustsGiven ?? false,
    ignoresGiven: orientation?.repairs === 'directions',
  };
  const pass: TilePass = { stage: 'assign', voxel, margin: lookupMargin(settings), bytesPerCentre: BYTES_PER_POINT };
  // Every point is wanted, so tiles are planned as if none merged.
  yield* forEachTile(job, { ...points, spacing: voxel }, pass, ({ tile, blocks: pointBlocks }, options) => {
    const blocks = centres?.refsIn(worldBox(tile, voxel, pass.margin)) ?? [];
    return job.executor.run(ORIENT_POINTS, { tile, blocks, pointBlocks, ...shared }, options);
  });
}
