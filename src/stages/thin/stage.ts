// Thins noise, thick bands and overlapping passes to one sheet, before anything else is done with the points.

import { type PointBatch, pointsAt } from '../../core/batch.js';
import { BRICKS_IN_COLUMN, HEIGHTS, LEAF, OCCUPIED_LEAF, SMOOTHING } from '../../core/kernel-constants.js';
import { BRICK, type Margin, scaleOf } from '../../core/lattice.js';
import { LevelMap } from '../../core/level-map.js';
import { groupedBy } from '../../core/lists.js';
import type { StagedRecipe } from '../../core/recipe.js';
import { type Area, Region, widened } from '../../core/region.js';
import type { Places, TraitMap } from '../../core/trait-map.js';
import type { Job } from '../../engine/job.js';
import { blockTask, storePoints } from '../../engine/task.js';
import { type Points, segmentsOf, storeEachTile, type TilePass, withSegments } from '../../engine/tiles.js';
import { type FieldInput, gatherTile, traitsIn } from '../../field/gather.js';
import { traitsFor } from '../../field/reach.js';
import { vectorAt } from '../../math/vectors.js';
import { unfittedCentres } from '../fitted.js';
import { centresIn, type Pass, type Stage } from '../stage.js';
import { cleanSegments, KEEP_CLEAN } from './clean-points.js';

/** In a radius that is given. More would find nothing that the fit keeps. */
const USUAL_CELLS = 7;

interface ThinInput extends FieldInput {
  keepsOverhangs: boolean;
  margin: Margin;
}

/** The lattice of thinning is not the map's, so each level keeps only the part of its sheet that lies in its leaves. */
function inOwnLeaves(batch: PointBatch, { map: rows, tile: { level = 0 } }: ThinInput): PointBatch {
  if (!rows) return batch;
  const map = new LevelMap(rows);
  const isOwn = (row: number): boolean => (map.rolesAt(level, vectorAt(batch.columns.position, row)) & LEAF) !== 0;
  return pointsAt(batch, [...Array(batch.count).keys()].filter(isOwn));
}

const THIN_TILE = blockTask('thinTile', async (input: ThinInput, context) => {
  const { kernel } = context;
  const { settings, keepsOverhangs, margin } = input;
  const smoothingStep = traitsIn(input).data.step / settings.voxel;
  await gatherTile(kernel, input, margin, { smoothingStep, keepsOverhangs });
  return storePoints(inOwnLeaves(unfittedCentres(kernel, kernel.thinTile(), input), input), context);
});

/** Where each level has bricks to smooth. */
function noisyAreas({ marks }: TraitMap): Map<number, Area[]> {
  const levels = groupedBy(marks.keysWith(SMOOTHING), ([level]) => level);
  return new Map([...levels].map(([level, keys]) => [level, marks.areasOf(keys)]));
}

function passesOf(recipe: StagedRecipe, places: Places, keepsOverhangs: boolean): Pass[] {
  const { settings: given, orientation, paint, hasClasses } = recipe;
  const traits = traitsFor(recipe, places);
  const { voxel: plainVoxel, step, usual } = traits.data;
  const widest = step * traits.mostSmoothing;
  if (widest === 0) return [];
  // Thinning has a lattice of its own, as fine as is of use.
  const voxel = usual & SMOOTHING ? Math.max(given.voxel / 2, widest / USUAL_CELLS) : plainVoxel / 2;
  const cells = Math.ceil(widest / voxel) + 1;
  const margin = { plan: cells, height: traits.has(HEIGHTS) ? BRICKS_IN_COLUMN * BRICK : cells };
  const shared = { settings: { ...given, voxel }, orientation, paint, hasClasses, keepsOverhangs, margin };

  async function run(job: Job, points: Points, pass: TilePass): Promise<Points> {
    const thinned = async (where: TilePass): Promise<Points> =>
      centresIn(await segmentsOf(storeEachTile(job, points, where, THIN_TILE, shared)), points, voxel);
    if (usual & SMOOTHING) return thinned(pass);
    // The two lattices are a part of a voxel out of step.
    const regionOf = (areas: Area[], level: number): Region =>
      new Region(areas.map((area) => widened(area, plainVoxel * scaleOf(level))));
    const noisy = new Map([...noisyAreas(traits)].map(([level, areas]) => [level, regionOf(areas, level)]));
    const sheets = await thinned({ ...pass, regionAt: (level) => noisy.get(level) ?? null });
    const anywhere = new Region([...noisy.values()].flatMap(({ areas }) => areas));
    return withSegments(sheets, await cleanSegments(job, points, { ...pass, traits }, anywhere));
  }
  return [{ stage: 'thin', voxel, margin, map: places.map, traits, roles: OCCUPIED_LEAF, drift: widest, run }];
}

export const thinStage: Stage = {
  tasks: [THIN_TILE, KEEP_CLEAN],
  passes: (recipe, places) => passesOf(recipe, places, false),
};

/** The points themselves if no place is smoothed. They stay within its radius of where they were. */
export async function thinnedAcross(job: Job, points: Points, recipe: StagedRecipe, places: Places): Promise<Points> {
  const [pass] = passesOf(recipe, places, true);
  return pass ? pass.run(job, points, pass) : points;
}
