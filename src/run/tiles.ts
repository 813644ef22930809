// Runs a task on every tile in the pool, and hands the results on in brick order.

import { HermeshError } from '../core/errors.js';
import { splitTile, worldBox } from '../core/lattice.js';
import { rounded } from '../core/wording.js';
import type { BlockRef } from '../store/block.js';
import type { Job } from './job.js';
import type { Scan } from './load.js';
import { type PlannedTile, type PlanRules, planTiles, rootTile } from './plan.js';

/** With this many tiles each, threads finish close together. */
const TILES_PER_THREAD = 6;

export interface TileWork<Result> {
  voxel: number;
  margin: number;
  /** Resolves to undefined if the tile does not fit, and is then split. */
  run(tile: PlannedTile['tile'], blocks: BlockRef[]): Promise<Result | undefined>;
}

interface Slot<Result> extends PlannedTile {
  result?: Promise<Result | undefined>;
}

function rulesFor({ budget, options }: Job, scan: Scan, { voxel, margin }: TileWork<unknown>): PlanRules {
  // Points in one voxel merge into one centre.
  const pointsPerCentre = Math.max(1, (voxel / scan.spacing) ** 2 / 1.5);
  const fairShare = scan.points / (TILES_PER_THREAD * budget.threads);
  return {
    voxel,
    margin,
    mostPoints: Math.min(budget.tileCentres * pointsPerCentre, fairShare),
    widest: options.tile ?? Infinity,
  };
}

function tooDense({ tile }: PlannedTile, voxel: number): HermeshError {
  const place = worldBox(tile, voxel, 0).min.map((coordinate) => rounded(coordinate, 7));
  return new HermeshError(
    'resources',
    `The points near ${place.join(', ')} fill too many voxels for the memory budget. Give more --memory, fewer --threads, or a larger --voxel.`,
  );
}

/** Also yields the share of the points that is done. */
export async function* forEachTile<Result>(
  job: Job,
  scan: Scan,
  work: TileWork<Result>,
): AsyncGenerator<{ result: Result; fraction: number }> {
  const { index } = scan;
  const rules = rulesFor(job, scan, work);
  const plan = planTiles(index, rootTile(index, rules), rules);
  const queue: Slot<Result>[] = [];
  let done = 0;

  function fillWindow(): void {
    for (let at = 0; at < job.budget.tilesInFlight; at++) {
      const slot: Slot<Result> | undefined = queue[at] ?? plan.next().value;
      if (!slot) return;
      queue[at] = slot;
      if (slot.result) continue;
      slot.result = work.run(
        slot.tile,
        slot.blocks.map((block) => index.refOf(block)),
      );
      slot.result.catch((error: unknown) => job.fail(error));
    }
  }

  for (fillWindow(); queue.length > 0; fillWindow()) {
    const slot = queue.shift() as Slot<Result>;
    const result = await slot.result;
    if (result === undefined) {
      const parts = splitTile(slot.tile);
      if (parts.length === 0) throw tooDense(slot, work.voxel);
      queue.unshift(...parts.flatMap((part) => [...planTiles(index, part, rules)]));
    } else {
      done += slot.points;
      yield { result, fraction: Math.min(1, done / scan.points) };
    }
  }
}
