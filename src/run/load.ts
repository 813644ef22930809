// The first half of every run: from inputs to a surveyed store.

import { counted } from '../core/wording.js';
import type { Cloud } from '../prepare/choose-settings.js';
import { surveyStore } from '../prepare/survey.js';
import type { Source } from '../read/inputs.js';
import type { BlockIndex } from '../store/block-index.js';
import { addTally, emptyTally, type Store, saveStore, type Tally } from '../store/store.js';
import { ingest } from './ingest.js';
import type { Job } from './job.js';
import { indexStore } from './rebucket.js';

export interface Scan extends Cloud, Tally {
  store: Store;
  index: BlockIndex;
}

export async function loadScan(job: Job, sources: Source[]): Promise<Scan> {
  const store = await ingest(job, sources);
  const tally = store.sources.reduce(addTally, emptyTally());
  if (tally.skipped > 0) job.notice(`Skipped ${counted(tally.skipped, 'point')} with coordinates that are not finite.`);
  const index = await indexStore(job, store);
  if (store.segments.some(({ blob }) => blob.kind === 'file')) await saveStore(store, job.temp.path);
  return { store, index, bounds: index.bounds, ...tally, ...(await surveyStore(index, store.probes)) };
}
