// Reads every input once, and has the pool decode, filter and store it a run at a time.

import { pipeline } from 'node:stream/promises';
import type { ColumnName } from '../core/batch.js';
import type { Source } from '../read/inputs.js';
import { arraysOf } from '../read/packet.js';
import { mergeProbes } from '../store/probes.js';
import type { Segment } from '../store/segment.js';
import { addTally, emptyTally, type Store } from '../store/store.js';
import { concurrently } from './concurrent.js';
import type { Job } from './job.js';
import { checkPointLimit } from './methods/table.js';
import { type Reading, type Run, runsOf } from './packets.js';
import { scratchOutlook } from './scratch-outlook.js';

/** Only what the run will use is stored. */
function columnsFor({ options: { color = 'auto', interpolate } }: Job): ColumnName[] {
  const columns: ColumnName[] = ['position', 'normal', 'sensor'];
  if (color !== 'none') columns.push(color === 'auto' ? 'color' : color);
  if (interpolate === 'marked') columns.push('mark');
  return columns;
}

export async function ingest(reading: Reading, sources: Source[]): Promise<Store> {
  const { job, project } = reading;
  const firstId = project?.firstId ?? 0;
  const store: Store = {
    sources: sources.map(({ name }, at) => ({ id: firstId + at, name, ...emptyTally() })),
    segments: [],
    probes: [],
  };
  const columns = columnsFor(job);
  // In the order of reading, so that a run that is repeated asks for the same tasks.
  const segments: (Segment | undefined)[] = [];
  const lookAhead = scratchOutlook(job);
  let [count, kept] = [0, 0];
  let furthest: number | undefined;

  async function storeRun({ packets, points, fraction, share }: Run): Promise<void> {
    const arrays = packets.flatMap(({ packet }) => arraysOf(packet));
    const rank = segments.push(undefined) - 1;
    const { segment, probes, tallies, notices } = await (project?.shelf ?? job).withPlace(points, (destination) =>
      job.pool.run('storeRun', { packets, columns, hashes: Boolean(project), ...destination }, arrays),
    );
    segments[rank] = segment;
    if (segment) lookAhead(segment, fraction ?? share);
    store.probes = mergeProbes([...store.probes, ...probes]);
    for (const [at, tally] of tallies.entries()) addTally(store.sources[packets[at].source - firstId], tally);
    for (const [name, message] of notices) reading.notices.add(name, message);
    kept += tallies.reduce((sum, tally) => sum + tally.kept, 0);
    checkPointLimit(job, kept);
    count += points;
    if (fraction !== undefined) furthest = Math.max(fraction, furthest ?? 0);
    job.progress({ stage: 'read', count, fraction: furthest });
  }

  // Failing the job ends the wait for a pipe, which failing the pipeline would not.
  const stage = concurrently(
    () => job.budget.tasksAtOnce,
    (run: Run) => storeRun(run).catch((error: unknown) => job.fail(error)),
  );
  await pipeline(runsOf(reading, sources), stage);
  job.signal.throwIfAborted();
  return { ...store, segments: segments.filter((segment) => segment !== undefined) };
}
