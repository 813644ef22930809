import { worldBox } from '../../core/lattice.js';
import type { StagedRecipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type Points, type TilePass } from '../../engine/tiles.js';
import { usesClasses } from '../../field/paint.js';
import { lookupMargin, traitsFor } from '../../field/reach.js';
import { findTraits } from '../../places/summary.js';
import { thinnedAcross } from '../thin/stage.js';
import { normalsPass } from './fit-tile.js';
import { BYTES_PER_POINT, ORIENT_POINTS, type OrientedPoints } from './orient-points.js';
import { orientedCentres } from './stage.js';

/** Every point with an oriented normal, in an order that does not depend on the input's. */
export async function* orientedPoints(job: Job, points: Points, recipe: StagedRecipe): AsyncGenerator<OrientedPoints> {
  const { settings, orientation, paint } = recipe;
  const { voxel } = settings;
  const bare = { ...recipe, paint: undefined, hasClasses: false };
  const places = { traits: orientation && (await findTraits(job, points, bare)).traits };
  const traits = traitsFor(bare, places);
  const thinned = orientation && (await thinnedAcross(job, points, bare, places));
  const centres =
    thinned && (await orientedCentres(job, thinned, bare, normalsPass(bare, places), { keepsAll: true })).index;
  const margin = lookupMargin(voxel, traits.data.step * traits.mostSmoothing);
  const shared = {
    settings,
    margin,
    pointPaint: paint,
    keepsClasses: usesClasses(recipe),
    distrustsGiven: orientation?.distrustsGiven ?? false,
    ignoresGiven: orientation?.repairs === 'directions',
  };
  const pass: TilePass = { stage: 'assign', voxel, margin, traits, bytesPerCentre: BYTES_PER_POINT };
  // Every point is wanted, so tiles are planned as if none merged.
  yield* forEachTile(job, { ...points, spacing: voxel }, pass, ({ blocks: pointBlocks, ...input }, options) => {
    const blocks = centres?.refsIn(worldBox(input.tile, voxel, margin)) ?? [];
    return job.executor.run(ORIENT_POINTS, { ...input, blocks, pointBlocks, ...shared }, options);
  });
}
