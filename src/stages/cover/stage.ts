import { pointsAt } from '../../core/batch.js';
import { worldBox } from '../../core/lattice.js';
import type { StagedRecipe } from '../../core/recipe.js';
import { release } from '../../core/release.js';
import { counted } from '../../core/wording.js';
import { blockTask } from '../../engine/task.js';
import { segmentsOf, storeEachTile, type TileInput } from '../../engine/tiles.js';
import { type Centres, readCentres, storeCentres } from '../centres.js';
import { centresIn, type Pass, type Stage } from '../stage.js';
import { type CoverRule, coverMargin, coverTile } from './cover.js';

/** Its columns twice, while they are sorted, and its entries in the grid of neighbours. */
const BYTES_PER_CENTRE = 250;

const COVER_TILE = blockTask('coverTile', async (input: TileInput & CoverRule & { voxel: number }, context) => {
  const { tile, blocks, voxel, support } = input;
  const box = worldBox(tile, voxel, coverMargin(support));
  const all = await readCentres(context.kernel, blocks, box, voxel, context.heapBytes / BYTES_PER_CENTRE);
  const chosen = pointsAt(all, coverTile(all, tile, input)) as Centres;
  release(...Object.values(all.columns));
  return storeCentres(chosen, voxel, context);
});

export const coverStage: Stage = {
  tasks: [COVER_TILE],
  passes({ coverTolerance: tolerance, settings }: StagedRecipe): Pass[] {
    if (tolerance === undefined) return [];
    const { voxel } = settings;
    const support = settings.support / voxel;
    const run: Pass['run'] = async (job, points, pass) => {
      const tiles = storeEachTile(job, points, pass, COVER_TILE, { voxel, support, tolerance });
      const cover = centresIn(await segmentsOf(tiles), points, voxel);
      if (!pass.region) job.notice(`The cover has ${counted(cover.count, 'centre')}.`);
      return cover;
    };
    return [{ stage: 'cover', voxel, margin: coverMargin(support), bytesPerCentre: BYTES_PER_CENTRE, run }];
  },
};
