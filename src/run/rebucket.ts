import { pipeline } from 'node:stream/promises';
import { removeBlob } from '../store/blobs.js';
import type { BlockRef } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import { middlesOf, overlapOf, runsOfBlocks } from '../store/overlap.js';
import type { Segment } from '../store/segment.js';
import type { Store } from '../store/store.js';
import { concurrently } from './concurrent.js';
import type { Job } from './job.js';

/** Up to this overlap, reading blocks that mostly miss the tile costs less than writing them again. */
const TOLERABLE_OVERLAP = 24;

async function rewrite(job: Job, store: Store, index: BlockIndex, pass: number): Promise<void> {
  const total = store.segments.reduce((sum, segment) => sum + segment.points, 0);
  const written: Segment[] = [];
  let runs = 0;
  let count = 0;
  async function rewriteRun(blocks: BlockRef[]): Promise<void> {
    const key = `${pass}-${runs++}.points`;
    const segment = await job.pool.run('rewriteBlocks', {
      blocks,
      key,
      place: { kind: 'folder', path: job.temp.path },
    });
    written.push(segment);
    count += segment.points;
    job.progress({ stage: 'sort', count, fraction: count / total });
  }
  const order = await job.pool.run('orderByPlace', middlesOf(index));
  await pipeline(runsOfBlocks(index, order, job.budget.runPoints), concurrently(job.budget.threads, rewriteRun));
  for (const { blob } of store.segments) await removeBlob(blob);
  store.segments = written;
}

/** Indexes the store, after sorting it again for as long as its order would make tiles costly. */
export async function indexStore(job: Job, store: Store): Promise<BlockIndex> {
  let before = Infinity;
  for (let pass = 1; ; pass++) {
    const index = new BlockIndex(store.segments);
    const overlap = overlapOf(index);
    const isInMemory = store.segments.every(({ blob }) => blob.kind === 'memory');
    // Copies of one point overlap however they are sorted.
    if (isInMemory || overlap <= TOLERABLE_OVERLAP || overlap > before / 1.5) return index;
    await rewrite(job, store, index, pass);
    before = overlap;
  }
}
