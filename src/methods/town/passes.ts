// Turns an airborne scan into the raster of a town.

import type { Bounds } from '../../core/bounds.js';
import { BRICK, splitTile, type Tile, widthOf, worldBox } from '../../core/lattice.js';
import { type Area, inWholeBricks, Region, widened } from '../../core/region.js';
import type { Job } from '../../engine/job.js';
import { blockTask, type StoredPoints, segmentsIn, type Task } from '../../engine/task.js';
import {
  forEachTile,
  type Points,
  segmentsOf,
  storeEachTile,
  type TileInput,
  type TilePass,
} from '../../engine/tiles.js';
import { blendedPaint } from '../../field/paint.js';
import { centresIn, type Pass } from '../../stages/stage.js';
import { readsOfBlocks } from '../../store/block.js';
import { BlockIndex } from '../../store/block-index.js';
import type { Segment } from '../../store/segment.js';
import type { TownRecipe } from './choose.js';
import type { ModelSource } from './model.js';
import { type OverviewSource, overviewOf, SQUARE } from './overview.js';
import { storeRaster } from './records.js';
import { REGION, REGION_MARGIN } from './scale.js';
import { SURROUNDINGS, WIDEST_GAP } from './surroundings.js';

/** Regions are the bricks of a lattice this much coarser. Its phase differs, so margins there have a voxel to spare. */
const COARSER = REGION / BRICK;
/** On that lattice: how far from the points the town can run on. */
const TOWN_REACH = { plan: (WIDEST_GAP * SQUARE) / COARSER + 1, height: Infinity };
/** In nodes. A square of the model then has about as many records as a block has points. */
const BLOCK_SIDE = 64;
/** In smoothing radii: the noise that thinning leaves. */
const LEFT_NOISE = 0.12;
/** In voxels: the noise of a thick band's top. */
const SKIN_NOISE = 0.9;

export const OVERVIEW_TILE = blockTask('overviewTile', async (input: TileInput & OverviewSource, context) =>
  storeRaster(await overviewOf(input), REGION, input.voxel, context),
);

export const MODEL_REGION: Task<ModelSource & { start: number[] }, StoredPoints> = {
  name: 'modelRegion',
  reads: ({ blocks, overview }) => readsOfBlocks([...blocks, ...overview]),
  async run(input, context) {
    const records = await (await import('./model.js')).modelRegion(input, input.start);
    return records ? storeRaster(records, BLOCK_SIDE, input.voxel, context) : {};
  },
};

/** Those of the tile that have a block within reach. */
function regionsIn(tile: Tile, index: BlockIndex, voxel: number): Tile[] {
  if (index.search(worldBox(tile, COARSER * voxel, TOWN_REACH)).length === 0) return [];
  return widthOf(tile) === 1 ? [tile] : splitTile(tile).flatMap((half) => regionsIn(half, index, voxel));
}

/** The overview that the regions of a pass look at, or all of it. */
async function overviewFor(
  job: Job,
  points: Points,
  { region }: TilePass,
  { settings: { voxel }, isThick }: TownRecipe,
): Promise<BlockIndex> {
  const inWholeRegions = (area: Area): Area => inWholeBricks(area, COARSER * voxel);
  const pass: TilePass = {
    stage: 'town',
    voxel,
    margin: { plan: 0, height: Infinity },
    widest: 2 * REGION,
    region:
      region && new Region(region.areas.map((area) => widened(inWholeRegions(area), (SURROUNDINGS + COARSER) * voxel))),
  };
  return new BlockIndex(await segmentsOf(storeEachTile(job, points, pass, OVERVIEW_TILE, { voxel, isThick })));
}

async function modelTown(job: Job, points: Points, pass: TilePass, recipe: TownRecipe): Promise<Points> {
  const { settings, metresInUnit, isThick } = recipe;
  const { voxel, smooth } = settings;
  const [{ index }, overview] = [points, await overviewFor(job, points, pass, recipe)];
  const noise = isThick ? SKIN_NOISE : (LEFT_NOISE * smooth) / voxel;
  const shared = { voxel, paint: blendedPaint(recipe), metresInUnit, isThick, noise };
  const planned = { ...pass, margin: TOWN_REACH, widest: BRICK };
  const tiles = forEachTile(job, points, planned, ({ tile }, options) =>
    Promise.all(
      regionsIn(tile, index, voxel).map((region) => {
        const within = (margin: number): Bounds =>
          worldBox(region, COARSER * voxel, { plan: margin / COARSER + 1, height: Infinity });
        const input = {
          ...shared,
          start: region.low.slice(0, 2).map((place) => place * REGION),
          blocks: index.refsIn(within(REGION_MARGIN)),
          overview: overview.refsIn(within(SURROUNDINGS)),
        };
        return job.withDestination(2 * REGION * REGION, (destination) =>
          job.executor.run(MODEL_REGION, input, { ...options, destination }),
        );
      }),
    ),
  );
  const segments: Segment[] = [];
  for await (const regions of tiles) segments.push(...segmentsIn(regions));
  await job.discard(overview.segments);
  return centresIn(segments, points, voxel);
}

export function modelPass(recipe: TownRecipe): Pass {
  const { voxel } = recipe.settings;
  return {
    stage: 'town',
    voxel: COARSER * voxel,
    // A square of the overview reaches beyond the surroundings by less than one of these voxels.
    margin: { plan: SURROUNDINGS / COARSER + 2, height: Infinity },
    reach: TOWN_REACH.plan,
    drift: COARSER * voxel,
    run: (job, points, pass) => modelTown(job, points, pass, recipe),
  };
}
