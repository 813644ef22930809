// The stages that turn stored points into the centres that are meshed: refining, walls, selection and filling.

import type { Margin, Tile } from '../core/lattice.js';
import { type Area, areaOfTile, Region, tileOver, widened } from '../core/region.js';
import { counted } from '../core/wording.js';
import { type FillLevel, fillLevels } from '../methods/hrbf/fill-tile.js';
import { fieldReach, grownMargin, meshMargin } from '../methods/hrbf/reach.js';
import { coverMargin } from '../prepare/cover.js';
import type { Recipe } from '../prepare/recipe.js';
import { WALL_MARGIN } from '../prepare/walls/walls.js';
import type { Destination } from '../store/blobs.js';
import type { BlockRef } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { Job } from './job.js';
import { centresIn, marginOfRefining, refinePoints, type Scope } from './refine.js';
import { forEachTile, type Points, type TileWork } from './tiles.js';

/** What a centre costs a worker as an object, garbage included. */
const BYTES_PER_CENTRE = 700;

/** What a brick's result depends on: the points within the margin of it. */
interface Reach {
  voxel: number;
  margin: Margin;
}

interface Stage extends Reach {
  run(job: Job, points: Points, scope: Scope): Promise<Points>;
}

type Task = (tile: Tile, blocks: BlockRef[], destination: Destination) => Promise<{ segment?: Segment } | undefined>;

async function segmentsOf(
  job: Job,
  points: Points,
  work: Omit<TileWork<unknown>, 'run'>,
  task: Task,
): Promise<Segment[]> {
  const segments: Segment[] = [];
  const tiles = forEachTile(job, points, {
    ...work,
    run: (tile, blocks, expected) => job.withPlace(expected, (destination) => task(tile, blocks, destination)),
  });
  for await (const { segment } of tiles) if (segment) segments.push(segment);
  return segments;
}

function refineStage(recipe: Recipe): Stage {
  return {
    voxel: recipe.settings.voxel,
    margin: marginOfRefining(recipe),
    run: (job, points, scope) => refinePoints(job, points, recipe, scope),
  };
}

function wallStage(voxel: number): Stage {
  const margin = WALL_MARGIN;
  async function run(job: Job, points: Points, { region }: Scope): Promise<Points> {
    const mostCentres = job.budget.workerBytes / BYTES_PER_CENTRE;
    const work = { stage: 'walls', voxel, margin, reach: margin.plan, mostCentres, region } as const;
    const segments = await segmentsOf(job, points, work, (tile, blocks, to) =>
      job.pool.run('wallTile', { tile, blocks, voxel, mostCentres, ...to }),
    );
    return centresIn(segments, points, voxel);
  }
  return { voxel, margin, run };
}

function coverStage({ settings: { voxel, support } }: Recipe, tolerance: number): Stage {
  const margin = coverMargin(support / voxel);
  async function run(job: Job, points: Points, { region }: Scope): Promise<Points> {
    const mostCentres = job.budget.workerBytes / BYTES_PER_CENTRE;
    const work = { stage: 'cover', voxel, margin, mostCentres, region } as const;
    const segments = await segmentsOf(job, points, work, (tile, blocks, to) =>
      job.pool.run('coverTile', { tile, blocks, voxel, mostCentres, tolerance, support: support / voxel, ...to }),
    );
    const cover = centresIn(segments, points, voxel);
    if (!region) job.notice(`The cover has ${counted(cover.count, 'centre')}.`);
    return cover;
  }
  return { voxel, margin, run };
}

function fillStage({ paint }: Recipe, level: FillLevel): Stage {
  const reach = { voxel: level.voxel, margin: grownMargin(level) };
  async function run(job: Job, points: Points, { region }: Scope): Promise<Points> {
    const work = { stage: 'fill', ...reach, reach: fieldReach(level), region } as const;
    const added = await segmentsOf(job, points, work, (tile, blocks, to) =>
      job.pool.run('fillTile', { tile, blocks, paint, settings: level, ...to }),
    );
    const count = added.reduce((sum, segment) => sum + segment.points, points.count);
    return { ...points, count, index: new BlockIndex([...points.index.segments, ...added]) };
  }
  return { ...reach, run };
}

function stagesOf(recipe: Recipe): Stage[] {
  const { settings, orientation, walls, coverTolerance, fill } = recipe;
  const covers = coverTolerance !== undefined;
  return [
    ...(orientation || settings.smooth > 0 || walls || covers ? [refineStage(recipe)] : []),
    ...(walls ? [wallStage(settings.voxel)] : []),
    ...(covers ? [coverStage(recipe, coverTolerance)] : []),
    ...(fill ? fillLevels(settings, fill).map((level) => fillStage(recipe, level)) : []),
  ];
}

/** Of every stage in turn, and last of meshing. */
export function reachesOf(recipe: Recipe): Reach[] {
  return [...stagesOf(recipe), { voxel: recipe.settings.voxel, margin: meshMargin(recipe.settings) }];
}

/** Where the results of these stages can change, if the points in the area do. */
export function spoiledBy(area: Area, reaches: Reach[]): Area {
  return reaches.reduce(
    (spoiled, { voxel, margin }) => areaOfTile(tileOver(widened(spoiled, margin.plan * voxel), voxel), voxel),
    area,
  );
}

/** Where the points lie that the results of these stages in the region depend on. */
export function neededFor({ areas }: Region, reaches: Reach[]): Region {
  const widen = (needed: Area, { voxel, margin }: Reach): Area =>
    widened(areaOfTile(tileOver(needed, voxel), voxel), margin.plan * voxel);
  return new Region(areas.map((area) => reaches.reduceRight(widen, area)));
}

/** The segments of `made` that are not also those of `others`. */
export function ownSegments(made: Points, ...others: Points[]): Segment[] {
  const shared = new Set(others.flatMap(({ index }) => index.segments));
  return made.index.segments.filter((segment) => !shared.has(segment));
}

/** With a region, the centres are good for meshing only that. */
export async function deriveCentres(job: Job, points: Points, recipe: Recipe, scope: Scope = {}): Promise<Points> {
  let centres = points;
  for (const [at, stage] of stagesOf(recipe).entries()) {
    const region = scope.region && neededFor(scope.region, reachesOf(recipe).slice(at + 1));
    const next = await stage.run(job, centres, { ...scope, region });
    await job.discard(ownSegments(centres, points, next));
    centres = next;
  }
  return centres;
}
