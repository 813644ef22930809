// Rewrites segments of a project: to merge small ones, and to take sources out.

import type { Job } from '../engine/job.js';
import { rewriteStore } from '../ingest/rewrite.js';
import type { Segment } from '../store/segment.js';
import { staysApart } from '../store/store.js';
import { entryOf, openSegments } from './format/segment-file.js';
import type { State } from './format/state.js';
import type { Transaction } from './format/transaction.js';

/** Segments of one size class are merged when there are this many, so a point is written again once a class. */
const MERGED_AT = 12;
/** The most points in a segment of each class. Larger ones stay. */
const SIZE_CLASSES = [8192, 100_000];

export async function compact(job: Job, transaction: Transaction, state: State): Promise<State> {
  let { segments } = state;
  const frames = new Set(state.sources.filter((source) => staysApart(source, state.fixed.options)).map(({ id }) => id));
  for (const most of SIZE_CLASSES) {
    const small = segments.filter(({ points, sources }) => points <= most && !frames.has(sources[0]));
    if (small.filter(({ points }) => SIZE_CLASSES.find((limit) => points <= limit) === most).length < MERGED_AT)
      continue;
    const store = { segments: await openSegments(transaction.path, small), probes: [] };
    await rewriteStore(job, transaction, store);
    segments = [...segments.filter((entry) => !small.includes(entry)), ...store.segments.map(entryOf)];
  }
  return { ...state, segments };
}

/** Only segments that mix those sources with others are read. */
export async function withoutSources(
  job: Job,
  transaction: Transaction,
  segments: Segment[],
  ids: number[],
): Promise<Segment[]> {
  const gone = new Set(ids);
  const isTouched = ({ sources }: Segment): boolean => sources.some((id) => gone.has(id));
  const isMixed = (segment: Segment): boolean => isTouched(segment) && segment.sources.some((id) => !gone.has(id));
  const store = { segments: segments.filter(isMixed), probes: [] };
  await rewriteStore(job, transaction, store, { without: ids });
  return [...segments.filter((segment) => !isTouched(segment)), ...store.segments];
}
