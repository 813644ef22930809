import type { Conversion } from '../crs/conversion.js';
import { mapConcurrently } from '../engine/concurrent.js';
import type { Job, SegmentAllocator } from '../engine/job.js';
import { segmentsIn } from '../engine/task.js';
import type { BlockRef } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import { middlesOf, overlapOf, runsOfBlocks } from '../store/overlap.js';
import { mergeProbes, type Probe } from '../store/probes.js';
import type { Segment } from '../store/segment.js';
import type { Store } from '../store/store.js';
import { ORDER_BY_PLACE, REWRITE_BLOCKS, type Rewriting, type RewrittenRun } from './tasks.js';

/** Up to this overlap, reading blocks that mostly miss the tile costs less than writing them again. */
const TOLERABLE_OVERLAP = 24;

type Contents = Pick<Store, 'segments' | 'probes'>;

/** Writes neighbouring blocks again together, changed as asked. */
export async function rewriteStore(
  job: Job,
  allocator: SegmentAllocator,
  store: Contents,
  rewriting: Rewriting = {},
): Promise<void> {
  if (store.segments.length === 0) return;
  job.clock.enter('sort');
  const index = new BlockIndex(store.segments);
  const total = store.segments.reduce((sum, segment) => sum + segment.points, 0);
  let merged: Probe[] = [];
  let [count, accountedFor] = [0, 0];

  async function rewriteRun(blocks: BlockRef[]): Promise<Segment | undefined> {
    const points = blocks.reduce((sum, block) => sum + block.count, 0);
    const { segment, probes, dropped } = await allocator.withDestination(points, (destination) =>
      job.executor.run(REWRITE_BLOCKS, { blocks, ...rewriting }, { destination }),
    );
    merged = mergeProbes([...merged, ...probes]);
    count += points;
    accountedFor += (segment?.points ?? 0) + dropped;
    job.progress({ stage: 'sort', count, fraction: count / total });
    return segment;
  }

  const order = await job.executor.run(ORDER_BY_PLACE, { places: middlesOf(index) });
  const segments = await mapConcurrently(
    runsOfBlocks(index, order, job.budget.runPoints),
    () => job.budget.tasksAtOnce,
    rewriteRun,
  );
  // The old segments go next, so a fault here must never pass for success.
  if (accountedFor !== total) throw new Error(`Sorting ${total} points gave ${accountedFor}. Nothing was changed.`);
  await allocator.discard(store.segments);
  Object.assign(store, { segments: segments.filter((segment) => segment !== undefined), probes: merged });
}

/** Indexes the store, after sorting it again for as long as its order would make tiles costly. */
export async function indexStore(job: Job, allocator: SegmentAllocator, store: Contents): Promise<BlockIndex> {
  let before = Infinity;
  for (;;) {
    const index = new BlockIndex(store.segments);
    const overlap = overlapOf(index);
    const isInMemory = store.segments.every(({ blob }) => blob.kind === 'memory');
    // Copies of one point overlap however they are sorted.
    if (isInMemory || overlap <= TOLERABLE_OVERLAP || overlap > before / 1.5) return index;
    await rewriteStore(job, allocator, store);
    before = overlap;
  }
}

/** Writes each segment again by itself, so that frames stay apart. The old ones are left. */
export function rewriteEach(
  job: Job,
  allocator: SegmentAllocator,
  segments: Segment[],
  rewritingOf: (segment: Segment) => Rewriting,
): Promise<RewrittenRun[]> {
  job.clock.enter('sort');
  return mapConcurrently(
    segments,
    () => job.budget.tasksAtOnce,
    (segment) => {
      const input = { blocks: new BlockIndex([segment]).refs, ...rewritingOf(segment) };
      return allocator.withDestination(segment.points, (destination) =>
        job.executor.run(REWRITE_BLOCKS, input, { destination }),
      );
    },
  );
}

/** Converts the points if need be, and indexes them. */
export async function arrangeStore(
  job: Job,
  allocator: SegmentAllocator,
  store: Store,
  conversion?: Conversion,
): Promise<BlockIndex> {
  if (job.options.carve || store.sources.some(({ pose }) => pose)) {
    if (conversion) {
      const runs = await rewriteEach(job, allocator, store.segments, () => ({ conversion }));
      await allocator.discard(store.segments);
      Object.assign(store, { segments: segmentsIn(runs), probes: mergeProbes(runs.flatMap(({ probes }) => probes)) });
    }
    return new BlockIndex(store.segments);
  }
  if (conversion) await rewriteStore(job, allocator, store, { conversion });
  return indexStore(job, allocator, store);
}
