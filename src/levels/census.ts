// The census: for each brick that has points, how many, and how many cubes of each size hold any. It is taken at the base
// level, and again at finer levels wherever the points are too dense to be told apart.

import { tileOfBrick } from '../core/brick-marks.js';
import { ancestorOf, type BrickKey, BrickTable } from '../core/brick-table.js';
import { CENSUS_SIZES } from '../core/kernel-constants.js';
import { KEY_LIMIT } from '../core/lattice.js';
import type { LevelRange } from '../core/recipe.js';
import { areaOfTile, Region } from '../core/region.js';
import type { Job } from '../engine/job.js';
import { blockTask, type TaskContext } from '../engine/task.js';
import { forEachTile, type Points, type TileInput } from '../engine/tiles.js';
import { latticeOf, placeColumns } from '../field/gather.js';
import { writeRecord } from '../kernel/record-io.js';
import { BlockColumns, TileParameters } from '../kernel/records.js';
import { LARGEST_BLOCK, readBlock } from '../store/block.js';

/** A brick's counts: its points, its occupied cubes from half a voxel up to the whole brick, and how far they are from flat. */
export const COUNTS = { points: 0, cubes: 1, relief: 1 + CENSUS_SIZES, length: 2 + CENSUS_SIZES } as const;
const TASK_ROW = 3 + COUNTS.length;

/** In the points of an occupied half voxel: with fewer, no finer level can suit the brick or much of it. */
const CROWDED = { uneven: 1.5, even: 4 };
/** With fewer half voxels than this to a voxel, the crowd is of points that coincide. */
const LEAST_SPREAD = 1.2;
/** A dense scan that is smaller than a voxel looks the same at first, so a large crowd is followed this far in any case. */
const SMALL_SCAN = { crowd: 3, level: -3 };

export type Census = BrickTable;

export function emptyCensus(): Census {
  return new BrickTable(COUNTS.length);
}

/** Whether the census also has the brick's children. */
export function isCrowded(key: BrickKey, counts: Float64Array, { finest, isEven }: LevelRange): boolean {
  const [points, halves, voxels] = counts;
  const hasKeys = key.every((place) => Math.abs(place) < KEY_LIMIT / 4);
  const crowded = isEven ? CROWDED.even : CROWDED.uneven;
  const mayBeSmall = !isEven && key[0] > SMALL_SCAN.level && points >= SMALL_SCAN.crowd * halves;
  return key[0] > finest && hasKeys && points >= crowded * halves && (halves >= LEAST_SPREAD * voxels || mayBeSmall);
}

async function countTile(
  { tile, blocks, voxel }: TileInput & { voxel: number },
  { kernel }: TaskContext,
): Promise<Int32Array> {
  writeRecord(kernel.memory, kernel.tileParameters(), TileParameters, latticeOf(tile, voxel));
  kernel.beginTile();
  const space = kernel.take('uint8', LARGEST_BLOCK);
  for (const block of blocks) {
    writeRecord(kernel.memory, kernel.blockColumns(), BlockColumns, placeColumns(await readBlock(block, space)));
    kernel.countPoints();
  }
  return kernel.copy('int32', kernel.takeCensus(), TASK_ROW * kernel.countBricks());
}

export const COUNT_TILE = blockTask('countTile', countTile);

/** With a region, it is of the base bricks that touch that, and perhaps of some more. */
export async function takeCensus(
  job: Job,
  points: Points,
  voxel: number,
  range: LevelRange,
  within?: Region,
): Promise<Census> {
  const census = emptyCensus();
  let crowded: BrickTable | undefined;
  for (let [level, region] = [0, within]; ; level--) {
    const pass = { stage: 'survey', voxel, level, region, margin: { plan: 0, height: 0 } } as const;
    const tiles = forEachTile(job, { ...points, standFor: undefined }, pass, (input, options) =>
      job.executor.run(COUNT_TILE, { ...input, voxel }, options),
    );
    const next = new BrickTable(0);
    for await (const rows of tiles) {
      for (let at = 0; at < rows.length; at += TASK_ROW) {
        const key: BrickKey = [level, rows[at], rows[at + 1], rows[at + 2]];
        if (crowded?.find(ancestorOf(key, level + 1)) === -1) continue;
        const counts = census.rowOf(key);
        counts.set(rows.subarray(at + 3, at + TASK_ROW));
        if (isCrowded(key, counts, range)) next.add(key);
      }
    }
    if (next.size === 0) return census;
    crowded = next;
    region = new Region([...next.keys()].map((key) => areaOfTile(tileOfBrick(key), voxel)));
  }
}
