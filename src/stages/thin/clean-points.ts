// The points of clean places pass by thinning as they are, so it cannot matter to them that other places are noisy.

import type { PointBatch } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import type { BrickKey } from '../../core/brick-table.js';
import { SMOOTHING } from '../../core/kernel-constants.js';
import { BRICK, brickOf, scaleOf } from '../../core/lattice.js';
import { LevelMap, type LevelRows } from '../../core/level-map.js';
import { type Area, areaOf, hullOf, type Region } from '../../core/region.js';
import { TraitMap, type TraitRows } from '../../core/trait-map.js';
import { mapConcurrently } from '../../engine/concurrent.js';
import type { Job } from '../../engine/job.js';
import { blockTask, destinationOf } from '../../engine/task.js';
import type { Points, TilePass } from '../../engine/tiles.js';
import { vectorAt } from '../../math/vectors.js';
import type { BlockRef } from '../../store/block.js';
import { storeMarked } from '../../store/marked.js';
import { type Segment, withBlocks } from '../../store/segment.js';

interface CleanInput {
  blocks: BlockRef[];
  traits: TraitRows;
  map?: LevelRows;
}

function cleanMarker({ traits: rows, map: levels }: CleanInput): (batch: PointBatch) => Uint8Array {
  const [traits, map] = [new TraitMap(rows), levels && new LevelMap(levels)];
  // Thinning goes by the bricks of its own lattice, of which two make one of the traits'.
  const along = (coordinate: number, level: number): number => brickOf(coordinate, rows.voxel / 2, level) >> 1;
  function isClean(place: Vector): boolean {
    const level = map?.levelAt(place) ?? 0;
    const key: BrickKey = [level, along(place[0], level), along(place[1], level), along(place[2], level)];
    return !(traits.marks.get(key) & SMOOTHING);
  }
  return ({ count, columns: { position } }) => {
    const marks = new Uint8Array(count);
    for (let point = 0; point < count; point++) marks[point] = Number(isClean(vectorAt(position, point)));
    return marks;
  };
}

export const KEEP_CLEAN = blockTask('keepClean', (input: CleanInput, context) =>
  storeMarked(context, input.blocks, cleanMarker(input), destinationOf(context)),
);

/** Blocks that lie wholly outside the `noisy` region stay where they are. */
export async function cleanSegments(
  job: Job,
  { index }: Points,
  { map, region, traits }: TilePass & { traits: TraitMap },
  noisy: Region,
): Promise<Segment[]> {
  const areaOfBlock = (block: number): Area => areaOf(index.boundsOf(block));
  const parts = await mapConcurrently(
    index.segments.entries(),
    () => job.budget.tasksAtOnce,
    async ([number, segment]) => {
      const blocks = index.blocksOf(number);
      const isMixed = blocks.map((block) => noisy.meets(areaOfBlock(block)));
      const untouched = isMixed.includes(false) ? [withBlocks(segment, (at) => !isMixed[at])] : [];
      const mixed = blocks.filter((block, at) => isMixed[at] && (region?.meets(areaOfBlock(block)) ?? true));
      if (mixed.length === 0) return untouched;
      const area = hullOf(mixed.map(areaOfBlock));
      const reach = BRICK * traits.data.voxel * scaleOf(map?.top ?? 0);
      const input = {
        blocks: mixed.map((block) => index.refOf(block)),
        traits: traits.slice(area, reach, -Infinity),
        map: map?.slice(area, reach, -Infinity, Infinity),
      };
      const destination = job.scratchDestination('.points');
      return [...untouched, ...(await job.executor.run(KEEP_CLEAN, input, { destination }))];
    },
  );
  return parts.flat();
}
