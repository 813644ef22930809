// Turns an airborne scan into the raster model of a town, which methods/town meshes. docs/towns.md describes it.

import type { Bounds } from '../../core/bounds.js';
import { BRICK, splitTile, type Tile, widthOf, worldBox } from '../../core/lattice.js';
import type { Recipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { blockTask, type StoredPoints, storePoints, type Task } from '../../engine/task.js';
import {
  forEachTile,
  type Points,
  segmentsOf,
  storeEachTile,
  type TileInput,
  type TilePass,
  withSegments,
} from '../../engine/tiles.js';
import { blendedPaint } from '../../field/paint.js';
import { readsOfBlocks } from '../../store/block.js';
import { BlockIndex } from '../../store/block-index.js';
import type { Segment } from '../../store/segment.js';
import { centresIn, type Pass, type Stage } from '../stage.js';
import type { ModelSource } from './model.js';
import { type OverviewSource, overviewOf, SQUARE } from './overview.js';
import { REGION, REGION_MARGIN } from './scale.js';
import { SURROUNDINGS, WIDEST_GAP } from './surroundings.js';

/** Regions are the bricks of a lattice this much coarser. Its phase differs, so margins there have a voxel to spare. */
const COARSER = REGION / BRICK;
/** On that lattice: how far from the points the town can run on. */
const TOWN_REACH = { plan: (WIDEST_GAP * SQUARE) / COARSER + 1, height: Infinity };
/** In smoothing radii: the noise that thinning leaves. */
const LEFT_NOISE = 0.12;
/** In voxels: the noise of a thick layer's top. */
const SKIN_NOISE = 0.9;

const OVERVIEW_TILE = blockTask('overviewTile', async (input: TileInput & OverviewSource, context) =>
  storePoints(await overviewOf(input), context),
);

const MODEL_REGION: Task<ModelSource & { start: number[] }, StoredPoints> = {
  name: 'modelRegion',
  reads: ({ blocks, overview }) => readsOfBlocks([...blocks, ...overview]),
  async run(input, context) {
    const records = await (await import('./model.js')).modelRegion(input, input.start);
    return records ? storePoints(records, context) : {};
  },
};

function isOverview({ columns }: Segment): boolean {
  return columns.some(({ name }) => name === 'model');
}

/** Those of the tile that have a block within reach. */
function regionsIn(tile: Tile, index: BlockIndex, voxel: number): Tile[] {
  if (index.search(worldBox(tile, COARSER * voxel, TOWN_REACH)).length === 0) return [];
  return widthOf(tile) === 1 ? [tile] : splitTile(tile).flatMap((half) => regionsIn(half, index, voxel));
}

async function modelTown(job: Job, all: Points, pass: TilePass, recipe: Recipe): Promise<Points> {
  const { settings, town } = recipe;
  const { voxel, smooth } = settings;
  const [overview, index] = [true, false].map(
    (wanted) => new BlockIndex(all.index.segments.filter((segment) => isOverview(segment) === wanted)),
  );
  const shared = {
    voxel,
    paint: blendedPaint(recipe),
    metresInUnit: town?.metresInUnit ?? 1,
    isThick: town?.isThick,
    noise: town?.isThick ? SKIN_NOISE : (LEFT_NOISE * smooth) / voxel,
  };
  const planned = { ...pass, margin: TOWN_REACH, reach: TOWN_REACH.plan, widest: BRICK };
  const tiles = forEachTile(job, { ...all, index }, planned, ({ tile }, options) =>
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
  for await (const regions of tiles) segments.push(...regions.flatMap(({ segment }) => segment ?? []));
  return centresIn(segments, all, voxel);
}

function passes(recipe: Recipe): Pass[] {
  if (!recipe.town) return [];
  const { voxel } = recipe.settings;
  const { isThick } = recipe.town;
  return [
    {
      stage: 'town',
      voxel,
      margin: { plan: 0, height: Infinity },
      widest: 2 * REGION,
      run: async (job, points, pass) =>
        withSegments(points, await segmentsOf(storeEachTile(job, points, pass, OVERVIEW_TILE, { voxel, isThick }))),
    },
    {
      stage: 'town',
      voxel: COARSER * voxel,
      margin: { plan: SURROUNDINGS / COARSER + 1, height: Infinity },
      drift: COARSER * voxel,
      run: (job, points, pass) => modelTown(job, points, pass, recipe),
    },
  ];
}

export const townStage: Stage = { tasks: [OVERVIEW_TILE, MODEL_REGION], passes };
