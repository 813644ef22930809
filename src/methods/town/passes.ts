// Turns an airborne scan into the model of a town, and tells each tile what it needs of that.

import { BRICK, compareBricks, splitTile, type Tile, widthOf, worldBox } from '../../core/lattice.js';
import { type Area, hullOf, inWholeBricks, Region, widened } from '../../core/region.js';
import type { RunOptions } from '../../engine/executor.js';
import type { Job } from '../../engine/job.js';
import { type StoredPoints, segmentsIn } from '../../engine/task.js';
import { forEachTile, type Points, type TilePass } from '../../engine/tiles.js';
import { blendedPaint } from '../../field/paint.js';
import { clipIn, readClip } from '../../ingest/clip.js';
import { boxOfCorners, type Corner } from '../../math/rings.js';
import { centresIn, type Pass } from '../../stages/stage.js';
import type { BlockRef } from '../../store/block.js';
import { BlockIndex } from '../../store/block-index.js';
import { ROW, type Segment } from '../../store/segment.js';
import type { MesherInput } from '../method.js';
import { modelBuildings } from './buildings/pass.js';
import { SITE_MARGIN } from './buildings/plots.js';
import { onLattice } from './buildings/site.js';
import type { TownRecipe } from './choose.js';
import type { Square } from './land/cells.js';
import type { ModelSource } from './land/model.js';
import { SQUARE } from './land/overview.js';
import { SURROUNDINGS, WIDEST_GAP } from './land/surroundings.js';
import { CELL, REGION, REGION_MARGIN, WIDEST_BUILDING } from './scale.js';
import { columnOver, squaresIn } from './squares.js';
import { MODEL_REGION, OVERVIEW_REGION } from './tasks.js';

/** Regions are the bricks of a lattice this much coarser. Its phase differs, so margins there have a voxel to spare. */
const COARSER = REGION / BRICK;
/** On that lattice: how far from the points the town can run on. */
const TOWN_REACH = (WIDEST_GAP * SQUARE) / COARSER + 1;
/** In voxels: how far from a place the land can bear on a building there. */
const BUILDING_REACH = WIDEST_BUILDING + 2 * SITE_MARGIN;
/** In smoothing radii: the noise that thinning leaves. */
const LEFT_NOISE = 0.12;
/** In voxels: the noise of a thick band's top. */
const SKIN_NOISE = 0.9;
/** In points of the store: about what a region's overview and its land take. */
const ROOM = { overview: 2000, land: 50_000 };

/** In voxels: a building that stands this near a cell has ground round it there. */
export const REACH_INTO_CELL = 4;

interface Model extends Points {
  cells: BlockIndex;
  buildings: BlockIndex;
}

export interface TownInput extends MesherInput<TownRecipe> {
  /** The cells that begin in the tile, in order, and the buildings that meet each. */
  own: { start: Corner; buildings: BlockRef[] }[];
  /** Those, and the cells round them. */
  land: Square[];
}

/** Those of the tile that have a block within reach. */
function regionsIn(tile: Tile, index: BlockIndex, voxel: number, reach: number): Corner[] {
  if (index.search(worldBox(tile, COARSER * voxel, { plan: reach, height: Infinity })).length === 0) return [];
  if (widthOf(tile) === 1) return [[tile.low[0] * REGION, tile.low[1] * REGION]];
  return splitTile(tile).flatMap((half) => regionsIn(half, index, voxel, reach));
}

function areaOfRegion([x, y]: Corner, margin: number): Area {
  return widened([x, y, x + REGION, y + REGION], margin);
}

/** In whole regions, and `margin` voxels round them. */
function widenedBy(region: Region | undefined, margin: number, voxel: number): Region | undefined {
  return (
    region && new Region(region.areas.map((area) => widened(inWholeBricks(area, COARSER * voxel), margin * voxel)))
  );
}

async function storeEachRegion(
  job: Job,
  points: Points,
  pass: TilePass,
  store: (start: Corner, options: RunOptions) => Promise<StoredPoints>,
): Promise<Segment[]> {
  const { reach = 0 } = pass;
  const planned = { ...pass, margin: { plan: reach, height: Infinity }, widest: BRICK };
  const tiles = forEachTile(job, points, planned, ({ tile }, options) =>
    Promise.all(regionsIn(tile, points.index, pass.voxel / COARSER, reach).map((start) => store(start, options))),
  );
  const segments: Segment[] = [];
  for await (const regions of tiles) segments.push(...segmentsIn(regions));
  return segments;
}

async function sourceFinder(job: Job, recipe: TownRecipe): Promise<(area: Area) => Omit<ModelSource, 'blocks'>> {
  const { settings, metresInUnit, isThick, crs } = recipe;
  const { voxel, smooth } = settings;
  const noise = isThick ? SKIN_NOISE : (LEFT_NOISE * smooth) / voxel;
  const polygons = job.options.clip ? await clipIn(readClip(job.options.clip), crs, () => {}) : undefined;
  const clip = polygons?.map((rings) =>
    rings.map((ring) => ring.map(([x, y]): Corner => [onLattice(x, voxel), onLattice(y, voxel)])),
  );
  const boxes = clip && new Region(clip.map(([ring]) => boxOfCorners(ring)));
  return (area) => ({
    ...{ voxel, paint: blendedPaint(recipe), metresInUnit, isThick, noise },
    clip: clip && boxes?.placesMeeting(area).map((at) => clip[at]),
  });
}

async function modelTown(job: Job, points: Points, pass: TilePass, recipe: TownRecipe): Promise<Model> {
  const [{ index }, { voxel }, sourceIn] = [points, recipe.settings, await sourceFinder(job, recipe)];
  const { metresInUnit, isThick } = recipe;
  const blocksRound = (stored: BlockIndex, start: Corner, margin: number): BlockRef[] =>
    stored.refsIn(columnOver(areaOfRegion(start, margin), voxel));
  const ofLand = pass.region && new Region(pass.region.areas.map((area) => widened(area, BUILDING_REACH * voxel)));
  const overview = new BlockIndex(
    await storeEachRegion(
      job,
      { ...points, standFor: undefined },
      { ...pass, reach: 1, region: widenedBy(ofLand, SURROUNDINGS - COARSER, voxel) },
      (start, options) =>
        job.withDestination(ROOM.overview, (destination) =>
          job.executor.run(
            OVERVIEW_REGION,
            { voxel, metresInUnit, isThick, start, blocks: blocksRound(index, start, 1) },
            { ...options, destination },
          ),
        ),
    ),
  );
  const land = await storeEachRegion(job, points, { ...pass, region: ofLand }, (start, options) => {
    const input = {
      ...sourceIn(areaOfRegion(start, 0)),
      start,
      blocks: blocksRound(index, start, REGION_MARGIN + 1),
      overview: blocksRound(overview, start, SURROUNDINGS - 1),
    };
    return job.withDestination(ROOM.land, (destination) =>
      job.executor.run(MODEL_REGION, input, { ...options, destination }),
    );
  });
  await job.discard(overview.segments);
  const [cells, regions] = [[0, -ROW.length], [-ROW.length]].map(
    (rows) => new BlockIndex(land.map((segment) => ({ ...segment, table: segment.table.subarray(...rows) }))),
  );
  const buildings = await modelBuildings(job, recipe, { points: index, cells, regions, sourceIn }, pass.region);
  return { ...centresIn([...land, ...buildings.segments], points, voxel), cells, buildings };
}

export function modelPass(recipe: TownRecipe): Pass {
  const { voxel } = recipe.settings;
  return {
    stage: 'town',
    voxel: COARSER * voxel,
    // The land is modelled in whole regions, and each of those looks at its surroundings.
    margin: { plan: (Math.ceil(BUILDING_REACH / REGION) * REGION + SURROUNDINGS) / COARSER + 1, height: Infinity },
    reach: TOWN_REACH,
    drift: REGION * voxel,
    run: (job, points, pass) => modelTown(job, points, pass, recipe),
  };
}

export function inputsFor(
  made: Points,
  { settings: { voxel } }: TownRecipe,
): (tile: Tile) => Pick<TownInput, 'own' | 'land' | 'blocks'> {
  const { cells, buildings } = made as Model;
  return ({ low, high }) => {
    const area: Area = [low[0] * BRICK, low[1] * BRICK, high[0] * BRICK - 1, high[1] * BRICK - 1];
    const starts = squaresIn(cells, widened(area, 0.25), voxel)
      .map(({ start }) => start)
      .filter(([x, y]) => x >= area[0] && y >= area[1]);
    const areaOfCell = ([x, y]: Corner): Area => widened([x, y, x + CELL, y + CELL], REACH_INTO_CELL);
    const own = starts
      .sort((a, b) => compareBricks([a[0] / CELL, a[1] / CELL, 0], [b[0] / CELL, b[1] / CELL, 0]))
      .map((start) => ({ start, buildings: buildings.refsIn(columnOver(areaOfCell(start), voxel)) }));
    const land = starts.length > 0 ? squaresIn(cells, hullOf(starts.map(areaOfCell)), voxel) : [];
    return { own, land, blocks: [...land.map(({ block }) => block), ...own.flatMap((cell) => cell.buildings)] };
  };
}
