// Keeps what a run writes out of what it reads.

import { HermeshError } from '../core/errors.js';
import type { Job } from '../engine/job.js';
import { type Input, listSources } from '../ingest/inputs.js';
import type { Source } from '../ingest/source.js';
import { realOutputPath } from '../io/sink.js';
import { isOurResult } from './formats/index.js';

/** An earlier result in an input folder is not input. Naming a file as both is a mistake. */
async function withoutResult(
  job: Job,
  sources: Source[],
  result: string,
  role: 'output' | 'report',
): Promise<Source[]> {
  const path = realOutputPath(result);
  const clash = sources.find((source) => source.path === path);
  if (!clash) return sources;
  if (!clash.found || !(await isOurResult(clash.name))) {
    throw new HermeshError(
      'usage',
      `${clash.name} is both an input and the ${role}. Choose another name for the ${role}.`,
    );
  }
  job.notice(`${clash.name}: passed over: it is the ${role}.`);
  return sources.filter((source) => source !== clash);
}

/** `outputs` are the paths that the run will write. */
export async function sourcesFor(job: Job, inputs: Input | Input[], outputs: string[]): Promise<Source[]> {
  const { report } = job.options;
  let sources = await listSources(inputs, job.options);
  for (const output of outputs) sources = await withoutResult(job, sources, output, 'output');
  return report ? withoutResult(job, sources, report, 'report') : sources;
}
