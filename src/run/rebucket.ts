import { pipeline } from 'node:stream/promises';
import type { BlockRef } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import { middlesOf, overlapOf, runsOfBlocks } from '../store/overlap.js';
import { mergeProbes } from '../store/probes.js';
import type { Segment } from '../store/segment.js';
import type { Store } from '../store/store.js';
import { concurrently } from './concurrent.js';
import type { Job, Shelf } from './job.js';
import type { Rewriting } from './store-tasks.js';

/** Up to this overlap, reading blocks that mostly miss the tile costs less than writing them again. */
const TOLERABLE_OVERLAP = 24;

type Stored = Pick<Store, 'segments' | 'probes'>;

/** Writes neighbouring blocks again together, changed as asked. */
export async function rewriteStore(job: Job, shelf: Shelf, store: Stored, rewriting: Rewriting = {}): Promise<void> {
  if (store.segments.length === 0) return;
  const index = new BlockIndex(store.segments);
  const total = store.segments.reduce((sum, segment) => sum + segment.points, 0);
  const segments: (Segment | undefined)[] = [];
  let merged: Stored['probes'] = [];
  let count = 0;
  let accountedFor = 0;
  async function rewriteRun(blocks: BlockRef[]): Promise<void> {
    const points = blocks.reduce((sum, block) => sum + block.count, 0);
    const rank = segments.push(undefined) - 1;
    const { segment, probes, dropped } = await shelf.withPlace(points, (destination) =>
      job.pool.run('rewriteBlocks', { blocks, ...rewriting, ...destination }),
    );
    segments[rank] = segment;
    merged = mergeProbes([...merged, ...probes]);
    count += points;
    accountedFor += (segment?.points ?? 0) + dropped;
    job.progress({ stage: 'sort', count, fraction: count / total });
  }
  const order = await job.pool.run('orderByPlace', { places: middlesOf(index) });
  await pipeline(
    runsOfBlocks(index, order, job.budget.runPoints),
    concurrently(() => job.budget.tasksAtOnce, rewriteRun),
  );
  // The old segments go next, so a fault here must never pass for success.
  if (accountedFor !== total) throw new Error(`Sorting ${total} points gave ${accountedFor}. Nothing was changed.`);
  await shelf.discard(store.segments);
  Object.assign(store, { segments: segments.filter((segment) => segment !== undefined), probes: merged });
}

/** Indexes the store, after sorting it again for as long as its order would make tiles costly. */
export async function indexStore(job: Job, shelf: Shelf, store: Stored): Promise<BlockIndex> {
  let before = Infinity;
  for (;;) {
    const index = new BlockIndex(store.segments);
    const overlap = overlapOf(index);
    const isInMemory = store.segments.every(({ blob }) => blob.kind === 'memory');
    // Copies of one point overlap however they are sorted.
    if (isInMemory || overlap <= TOLERABLE_OVERLAP || overlap > before / 1.5) return index;
    await rewriteStore(job, shelf, store);
    before = overlap;
  }
}
