// Hands out the plots, from the land or from the footprints, and stores their buildings.

import { quote } from '../../../core/errors.js';
import { groupedBy } from '../../../core/lists.js';
import { type Area, areaOf, hullOf, intersectionOf, type Region, widened } from '../../../core/region.js';
import { counted } from '../../../core/wording.js';
import type { Job } from '../../../engine/job.js';
import { BlockIndex } from '../../../store/block-index.js';
import type { Segment } from '../../../store/segment.js';
import type { TownRecipe } from '../choose.js';
import { boundsOfNodes } from '../land/cells.js';
import type { ModelSource } from '../land/model.js';
import { REGION, WIDEST_BUILDING } from '../scale.js';
import { columnOver, squareOf, squaresIn } from '../squares.js';
import { FIND_PLOTS, MODEL_PLOTS } from '../tasks.js';
import { type Plot, plotsOfFootprint, SITE_MARGIN, siteAreaOf } from './plots.js';

export interface Landscape {
  points: BlockIndex;
  cells: BlockIndex;
  /** The flags of whole regions. */
  regions: BlockIndex;
  /** For an area of the lattice. */
  sourceIn(area: Area): Omit<ModelSource, 'blocks'>;
}

/** Footprints that wait to be sorted by region, and the most in one task. */
const FOOTPRINTS = { held: 4096, inTask: 48 };
/** In points of the store: about what a task's buildings take. */
const ROOM_FOR_BUILDINGS = 20_000;
const IDS_NAMED = 5;

async function* givenPlots(job: Job, { footprints, settings, crs }: TownRecipe, area: Area): AsyncGenerator<Plot[]> {
  const { readFootprints } = await import('../../../ingest/footprints/index.js');
  const held: Plot[] = [];
  function* batches(): Generator<Plot[]> {
    const byRegion = groupedBy(held.splice(0), ({ box }) =>
      box
        .slice(0, 2)
        .map((place) => Math.floor(place / REGION))
        .join(),
    );
    for (const plots of byRegion.values()) while (plots.length > 0) yield plots.splice(0, FOOTPRINTS.inTask);
  }
  for await (const footprint of readFootprints(footprints?.path as string, { area, crs }, (message) =>
    job.notice(message),
  )) {
    job.signal.throwIfAborted();
    if (held.push(...plotsOfFootprint(footprint, settings.voxel)) >= FOOTPRINTS.held) yield* batches();
  }
  yield* batches();
}

function noteEmpty(job: Job, count: number, ids: string[]): void {
  if (count > 0)
    job.notice(
      `${counted(count, 'footprint')} got no building, for lack of points on a roof: ${ids.map((id) => quote(id)).join(', ')}${count > ids.length ? ' and more' : ''}.`,
    );
}

/** The buildings that meet the region, or all. */
export async function modelBuildings(
  job: Job,
  recipe: TownRecipe,
  land: Landscape,
  region?: Region,
): Promise<BlockIndex> {
  const { voxel } = recipe.settings;
  const [segments, empty] = [[] as Segment[], { count: 0, ids: [] as string[] }];
  async function model(all: Plot[]): Promise<void> {
    const wanted = all.filter((plot) => region?.meets(areaOf(boundsOfNodes(siteAreaOf(plot), voxel))) ?? true);
    if (wanted.length === 0) return;
    const own = wanted.map((plot) => land.points.search(columnOver(widened(plot.box, SITE_MARGIN), voxel)));
    const places = new Map([...new Set(own.flat())].map((block, at) => [block, at]));
    const area = hullOf(wanted.map(siteAreaOf));
    const input = {
      ...land.sourceIn(area),
      plots: wanted.map((plot, at) => ({ ...plot, blocks: own[at].map((block) => places.get(block) as number) })),
      blocks: [...places.keys()].map((block) => land.points.refOf(block)),
      cells: squaresIn(land.cells, widened(area, 0.5), voxel),
    };
    const made = await job.withDestination(ROOM_FOR_BUILDINGS, (destination) =>
      job.executor.run(MODEL_PLOTS, input, { destination }),
    );
    if (made.segment) segments.push(made.segment);
    empty.count += made.empty.length;
    empty.ids = [...empty.ids, ...made.empty].sort().slice(0, IDS_NAMED);
  }
  async function* work(): AsyncGenerator<() => Promise<void>> {
    if (recipe.footprints) {
      const surveyed = areaOf(land.points.bounds);
      for await (const plots of givenPlots(
        job,
        recipe,
        region ? intersectionOf(widened(hullOf(region.areas), WIDEST_BUILDING * voxel), surveyed) : surveyed,
      ))
        yield () => model(plots);
      return;
    }
    for (let block = 0; block < land.regions.size; block++) {
      const { start } = squareOf(land.regions, block, voxel);
      const around = widened([...start, start[0] + REGION - 1, start[1] + REGION - 1], WIDEST_BUILDING);
      if (region?.meets(areaOf(boundsOfNodes(around, voxel))) ?? true)
        yield async () =>
          model(await job.executor.run(FIND_PLOTS, { start, regions: squaresIn(land.regions, around, voxel) }));
    }
  }
  const running = new Set<Promise<unknown>>();
  for await (const begin of work()) {
    const task: Promise<unknown> = begin().then(() => running.delete(task));
    running.add(task);
    task.catch((error: unknown) => job.fail(error));
    if (running.size > job.budget.tasksAtOnce) await Promise.race(running);
  }
  await Promise.all(running);
  noteEmpty(job, empty.count, empty.ids);
  return new BlockIndex(segments);
}
