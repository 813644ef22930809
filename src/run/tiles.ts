// Runs a task on every tile in the pool, and hands the results on in brick order.

import { HermeshError } from '../core/errors.js';
import { type Margin, splitTile, worldBox } from '../core/lattice.js';
import type { Progress } from '../core/options.js';
import type { Region } from '../core/region.js';
import { rounded } from '../core/wording.js';
import type { BlockRef } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';
import { TILES_WAITING } from './budget.js';
import type { Job } from './job.js';
import { type PlannedTile, type PlanRules, planTiles, pointsGathered, rootTile } from './plan.js';

/** Small tiles are begun well ahead, so that no thread waits while a large one holds up the order. */
const MOST_AHEAD = 4;

/** What tiles are cut from. */
export interface Points {
  index: BlockIndex;
  count: number;
  spacing: number;
  /** The input points that they stand for, which is what progress counts. Without it, the caller tells progress. */
  standFor?: number;
}

export interface TileWork<Result> {
  stage: Progress['stage'];
  voxel: number;
  margin: Margin;
  /** In voxels: how far from the points the task can make anything. Default: only where they are. */
  reach?: number;
  /** Default: everywhere. */
  region?: Region;
  /** For a task that can hold fewer than the kernel. */
  mostCentres?: number;
  /** In voxels, for a task whose result grows with its area. */
  widest?: number;
  /** Resolves to undefined if the tile does not fit, and is then split. `expected` is a generous guess at its centres. */
  run(tile: PlannedTile['tile'], blocks: BlockRef[], expected: number): Promise<Result | undefined>;
}

interface Slot<Result> extends PlannedTile {
  result?: Promise<Result | undefined>;
}

function rulesFor(
  { budget, options }: Job,
  points: Points,
  { voxel, margin, reach = 0, region, mostCentres = Infinity, widest = Infinity }: TileWork<unknown>,
): PlanRules {
  // Points in one voxel merge into one centre.
  const pointsPerCentre = Math.max(1, (voxel / points.spacing) ** 2 / 1.5);

  return {
    voxel,
    margin,
    reach,
    region,
    mostPoints: Math.min(budget.tileCentres, 0.7 * mostCentres) * pointsPerCentre,
    widest: Math.min(widest, options.tile ?? Infinity),
  };
}

function tooDense({ tile }: PlannedTile, voxel: number): HermeshError {
  const place = worldBox(tile, voxel).min.map((coordinate) => rounded(coordinate, 7));
  return new HermeshError(
    'resources',
    `The points near ${place.join(', ')} fill too many voxels for the memory budget. Give more --memory, fewer --threads, or a larger --voxel.`,
  );
}

export async function* forEachTile<Result>(job: Job, points: Points, work: TileWork<Result>): AsyncGenerator<Result> {
  const { index } = points;
  const rules = rulesFor(job, points, work);
  const root = rootTile(index, rules);
  const total = work.region
    ? [...planTiles(index, root, rules)].reduce((sum, tile) => sum + tile.points, 1)
    : points.count;
  const plan = planTiles(index, root, rules);
  const queue: Slot<Result>[] = [];
  let done = 0;

  const fullTile = rules.mostPoints;
  const { threads } = job.budget;
  let planned = 0;

  function nextSlot(): Slot<Result> | undefined {
    // Tiles shrink towards the end, so that threads finish together. In a small region that would cost more in margins.
    const share = work.region ? 1.5 * total : Math.max(total - planned, 0.25 * total) / 1.3;
    rules.mostPoints = Math.min(fullTile, share / threads);
    const slot: Slot<Result> | undefined = plan.next().value;
    planned += slot?.points ?? 0;
    return slot;
  }

  function fillWindow(): void {
    for (let at = 0, load = 0; load < job.budget.tasksAtOnce + TILES_WAITING; at++) {
      const slot = queue[at] ?? nextSlot();
      if (!slot) return;
      queue[at] = slot;
      load += Math.max(1 / MOST_AHEAD, Math.min(1, (2 * slot.points) / fullTile));
      if (slot.result) continue;
      const blocks = slot.blocks.map((block) => index.refOf(block));
      slot.result = work.run(slot.tile, blocks, Math.min(1.5 * slot.points, 2 * job.budget.tileCentres));
      slot.result.catch((error: unknown) => job.fail(error));
    }
  }

  for (fillWindow(); queue.length > 0; fillWindow()) {
    const slot = queue.shift() as Slot<Result>;
    const result = await slot.result;
    if (result === undefined) {
      const parts = splitTile(slot.whole);
      if (parts.length === 0) throw tooDense(slot, work.voxel);
      // Up a tall facade every tile would fail in turn, at every width.
      rules.tooMany = Math.min(rules.tooMany ?? Infinity, Math.max(fullTile, 0.8 * pointsGathered(index, slot, rules)));
      queue.unshift(...parts.flatMap((part) => [...planTiles(index, part, rules)]));
    } else {
      done += slot.points;
      const fraction = Math.min(1, done / total);
      if (points.standFor) job.progress({ stage: work.stage, count: Math.round(fraction * points.standFor), fraction });
      job.signal.throwIfAborted();
      yield result;
    }
  }
}
