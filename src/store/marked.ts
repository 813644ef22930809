// Stores some of the points of some blocks again, as they are.

import { keepPoints, type PointBatch } from '../core/batch.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Destination } from './blobs.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, readBlock } from './block.js';
import { type Segment, SegmentBuilder } from './segment.js';

/** Of the points that are stored at once. */
const BYTES_PER_POINT = 200;

/** They may be many more than fit memory, so they go to several segments. `marksOf` gives a 1 for each point that stays. */
export async function storeMarked(
  { kernel, heapBytes }: { kernel: Kernel; heapBytes: number },
  blocks: BlockRef[],
  marksOf: (batch: PointBatch, block: number) => Uint8Array,
  { place, key }: Destination,
): Promise<Segment[]> {
  const segments: Segment[] = [];
  const blocksAtOnce = Math.ceil(heapBytes / BYTES_PER_POINT / BLOCK_POINTS);
  for (let first = 0; first < blocks.length; first += blocksAtOnce) {
    kernel.clear();
    const space = kernel.take('uint8', LARGEST_BLOCK);
    const builder = new SegmentBuilder(kernel, blocksAtOnce * BLOCK_POINTS);
    for (const [at, block] of blocks.slice(first, first + blocksAtOnce).entries()) {
      const batch = await readBlock(block, space);
      keepPoints(batch, marksOf(batch, first + at));
      builder.add(batch);
    }
    if (builder.count > 0) segments.push(await builder.write({ place, key: `${key}-${segments.length}` }));
  }
  return segments;
}
