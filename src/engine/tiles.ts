// Runs a task on every tile of some points, and hands the results on in brick order. The tiles of several levels come
// in the order of their first cells.

import { padded } from '../core/bounds.js';
import { CELL_SIDE, type Cell, firstCellOf } from '../core/cells.js';
import { HermeshError } from '../core/errors.js';
import { LEAF, UNDERLAY_DEPTH } from '../core/kernel-constants.js';
import { BRICK, type Margin, scaleOf, splitTile, type Tile, widthOf, worldBox } from '../core/lattice.js';
import type { LevelMap, LevelRows } from '../core/level-map.js';
import type { Progress } from '../core/options.js';
import { areaOfTile, type Region } from '../core/region.js';
import type { TraitMap, TraitRows } from '../core/trait-map.js';
import { rounded } from '../core/wording.js';
import type { BlockRef } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { RunOptions } from './executor.js';
import type { Job } from './job.js';
import { TILES_WAITING } from './ledger.js';
import { compareTiles, type PlannedTile, type PlanRules, planLevels, planTiles, pointsGathered } from './plan.js';
import { type StoredPoints, type Task, TaskOverflow } from './task.js';

/** Small tiles are begun well ahead, so that no thread waits while a large one holds up the order. */
const MOST_AHEAD = 4;
/** Estimates are rough, so a tile is planned to fill only this share of a task's heap. */
const PLANNED_SHARE = 0.7;

/** Stored points or centres, as tiles are planned from them. */
export interface Points {
  index: BlockIndex;
  count: number;
  spacing: number;
  /** The input points that they stand for, which is what progress counts. Without it, the caller tells progress. */
  standFor?: number;
}

/** How a pass over the tiles is planned. */
export interface TilePass {
  stage: Progress['stage'];
  voxel: number;
  margin: Margin;
  /** In voxels: how far from the points the task can make anything. Default: only where they are. */
  reach?: number;
  /** Default: everywhere. */
  region?: Region;
  /** Where each level is wanted, if that differs between them. Null for nowhere. */
  regionAt?(level: number): Region | null;
  /** What a centre costs a task that holds its centres outside the kernel. */
  bytesPerCentre?: number;
  /** In voxels, for a task whose result grows with its area. */
  widest?: number;
  /** With a map, the pass works on the bricks that have one of these roles. Default: on its leaves. */
  map?: LevelMap;
  roles?: number;
  /** Default: those that the settings give all places. */
  traits?: TraitMap;
  /** Default: all of the map's, or the base level. */
  level?: number;
}

/** A tile, and all blocks that meet it or its margin, in any order. */
export interface TileInput {
  tile: Tile;
  blocks: BlockRef[];
  /** The map of levels round it, and the roles of the bricks to work on. */
  map?: LevelRows;
  roles?: number;
  traits?: TraitRows;
}

/** Starts a tile's task with these options. `centres` is a generous guess at how many the tile has. No later tile has a cell before `first`. */
type TileRunner<Result> = (input: TileInput, options: RunOptions, centres: number, first: Cell) => Promise<Result>;

interface Slot<Result> extends PlannedTile {
  /** Resolves to undefined if the tile does not fit. */
  attempt?: Promise<{ result: Result } | undefined>;
  isAlone?: boolean;
}

/** Whether a block lies within the margin of a brick that has one of the roles. Each is looked up once. */
export function blockFilter(
  index: BlockIndex,
  map: LevelMap,
  { level, roles, length }: { level: number; roles: number; length: number },
): (block: number) => boolean {
  const known = new Int8Array(index.size);
  return (block) => {
    known[block] ||= map.mayMeet(level, padded(index.boundsOf(block), length), roles) ? 1 : -1;
    return known[block] > 0;
  };
}

/** For each level that has work. */
function rulesFor({ budget, options }: Job, points: Points, pass: TilePass): PlanRules[] {
  const { voxel, margin, reach = 0, region, bytesPerCentre = 0, widest = Infinity, map, roles = LEAF } = pass;
  const mostCentres = Math.min(budget.tileCentres, (PLANNED_SHARE * budget.heapBytes) / bytesPerCentre);
  const levels = pass.level === undefined ? (map?.levels ?? [0]) : [pass.level];
  return levels.flatMap((level): PlanRules[] => {
    const [ofRoles, ofLevel] = [map?.regionOf(level, roles), pass.regionAt?.(level)];
    if (ofRoles === null || ofLevel === null) return [];
    const size = voxel * scaleOf(level);
    // On a lattice other than the map's, a brick can reach beyond those that it is worked on for.
    const length = size * (Math.max(margin.plan, margin.height) + (voxel === map?.voxel ? 1 : BRICK));
    // Points in one voxel merge into one centre.
    const fullTile = mostCentres * Math.max(1, (size / points.spacing) ** 2 / 1.5);
    return [
      {
        ...{ voxel, margin, reach, level, fullTile, mostPoints: fullTile },
        regions: [region, ofLevel, ofRoles].filter((given) => given !== undefined),
        matters: map && blockFilter(points.index, map, { level, roles, length }),
        widest: Math.min(widest, options.tile ?? Infinity),
      },
    ];
  });
}

function inputOf(
  { tile, blocks }: PlannedTile,
  index: BlockIndex,
  { map, roles = LEAF, traits, voxel, margin }: TilePass,
): TileInput {
  const { level = 0 } = tile;
  const area = areaOfTile(tile, voxel);
  // The next coarser level is evaluated too, and each brick there asks about those round it.
  const reach = 2 * Math.max(voxel, map?.voxel ?? 0) * scaleOf(level) * (margin.plan + 2 * BRICK);
  return {
    tile,
    blocks: blocks.map((block) => index.refOf(block)),
    ...(traits && { traits: traits.slice(area, reach, level) }),
    ...(map && { roles, map: map.slice(area, reach, level - UNDERLAY_DEPTH + 1, level + 1) }),
  };
}

function tooDense({ tile }: PlannedTile, voxel: number): HermeshError {
  const place = worldBox(tile, voxel).min.map((coordinate) => rounded(coordinate, 7));
  return new HermeshError(
    'resources',
    `The points near ${place.join(', ')} fill too many voxels for the memory budget. Give more --memory or a larger --voxel.`,
  );
}

function unlessOverflow(error: unknown): undefined {
  if (error instanceof TaskOverflow) return undefined;
  throw error;
}

/** A tile that does not fit is split. A single brick that does not fit is run again alone, with all the memory. */
export async function* forEachTile<Result>(
  job: Job,
  points: Points,
  pass: TilePass,
  run: TileRunner<Result>,
): AsyncGenerator<Result> {
  job.clock.enter(pass.stage);
  const { index } = points;
  const levels = rulesFor(job, points, pass);
  const isPartial = Boolean(pass.region ?? pass.regionAt ?? pass.map);
  const total = isPartial ? [...planLevels(index, levels)].reduce((sum, tile) => sum + tile.points, 1) : points.count;
  const plan = planLevels(index, levels);
  const queue: Slot<Result>[] = [];
  let done = 0;

  const { threads } = job.budget;
  let planned = 0;
  // Changing threads takes time, so a column as full as one that had to run alone is not tried any other way.
  let aloneFrom = Infinity;

  function nextSlot(): Slot<Result> | undefined {
    // Tiles shrink towards the end, so that threads finish together. In a small region that would cost more in margins.
    const share = isPartial ? 0.9 * total : Math.max(total - planned, 0.25 * total) / 1.3;
    for (const rules of levels) rules.mostPoints = Math.min(rules.fullTile, share / threads);
    const slot: Slot<Result> | undefined = plan.next().value;
    planned += slot?.points ?? 0;
    return slot;
  }

  /** Tiles of other levels may begin between the parts. */
  function enqueueParts(parts: PlannedTile[]): void {
    queue.unshift(...parts);
    if (levels.length === 1 || parts.length === 0) return;
    for (let slot = nextSlot(); slot; slot = nextSlot()) {
      queue.push(slot);
      if (compareTiles(slot, parts[parts.length - 1]) > 0) break;
    }
    queue.sort(compareTiles);
  }

  function fillWindow(): void {
    for (let at = 0, load = 0; load < job.budget.tasksAtOnce + TILES_WAITING; at++) {
      const slot = queue[at] ?? nextSlot();
      if (!slot) return;
      queue[at] = slot;
      load += Math.max(1 / MOST_AHEAD, Math.min(1, (2 * slot.points) / slot.rules.fullTile));
      if (slot.attempt) continue;
      slot.isAlone ||= aloneFrom < Infinity && widthOf(slot.whole) === 1 && pointsGathered(index, slot) >= aloneFrom;
      const input = inputOf(slot, index, pass);
      const centres = Math.min(1.5 * slot.points, 2 * job.budget.tileCentres);
      const first = firstCellOf(slot.whole, CELL_SIDE);
      slot.attempt = run(input, { isAlone: slot.isAlone }, centres, first).then(
        (result) => ({ result }),
        unlessOverflow,
      );
      slot.attempt.catch((error: unknown) => job.fail(error));
    }
  }

  for (fillWindow(); queue.length > 0; fillWindow()) {
    const slot = queue.shift() as Slot<Result>;
    const outcome = await slot.attempt;
    const parts = outcome ? [] : splitTile(slot.whole);
    // Halves in height gather as much as the whole, if the margin is higher than the tile.
    const isFutile =
      widthOf(slot.whole) === 1 && pass.margin.height >= BRICK * (slot.whole.high[2] - slot.whole.low[2]);
    if (!outcome && !slot.isAlone && (parts.length === 0 || isFutile)) {
      aloneFrom = Math.min(aloneFrom, pointsGathered(index, slot));
      queue.unshift({ ...slot, attempt: undefined, isAlone: true });
    } else if (!outcome) {
      if (parts.length === 0) throw tooDense(slot, pass.voxel);
      // Others as full are split before they are tried. Otherwise each tile up a tall facade would fail in turn.
      const { rules } = slot;
      rules.tooMany = Math.min(rules.tooMany ?? Infinity, Math.max(rules.fullTile, 0.8 * pointsGathered(index, slot)));
      enqueueParts(parts.flatMap((part) => [...planTiles(index, rules, part)]));
    } else {
      done += slot.points;
      const fraction = Math.min(1, done / total);
      if (points.standFor) job.progress({ stage: pass.stage, count: Math.round(fraction * points.standFor), fraction });
      job.signal.throwIfAborted();
      yield outcome.result;
    }
  }
}

/** Runs a task that stores points on every tile. Tiles that gave none have no segment. */
export function storeEachTile<In extends TileInput, Out extends StoredPoints>(
  job: Job,
  points: Points,
  pass: TilePass,
  task: Task<In, Out>,
  shared: NoInfer<Omit<In, keyof TileInput>>,
): AsyncGenerator<Out> {
  return forEachTile(job, points, pass, (input, options, centres) =>
    job.withDestination(centres, (destination) =>
      job.executor.run(task, { ...shared, ...input } as In, { ...options, destination }),
    ),
  );
}

export async function segmentsOf(tiles: AsyncIterable<StoredPoints>): Promise<Segment[]> {
  const segments: Segment[] = [];
  for await (const { segment } of tiles) if (segment) segments.push(segment);
  return segments;
}

/** The points, and those of some more segments. */
export function withSegments(points: Points, added: Segment[]): Points {
  const count = added.reduce((sum, segment) => sum + segment.points, points.count);
  return { ...points, count, index: new BlockIndex([...points.index.segments, ...added]) };
}
