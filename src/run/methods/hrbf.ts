// The closed form: refine ▶ tiles in the pool

import { HermeshError } from '../../core/errors.js';
import type { Outputs, Summary } from '../deliver.js';
import { deriveCentres } from '../derive.js';
import type { Job } from '../job.js';
import type { Scan } from '../load.js';
import { meshPatches } from '../mesh-work.js';
import { prepare } from '../prepare.js';
import { measureFit } from '../report.js';

export async function meshScan(job: Job, scan: Scan, outputs: Outputs): Promise<Summary> {
  const { points, subject } = await prepare(job, scan);
  const { recipe } = subject;
  outputs.expect(subject);
  const centres = await deriveCentres(job, points, recipe);
  if (centres.count === 0)
    throw new HermeshError('input', 'The points are too scattered to make a surface. Try a larger --support.');
  const summary = await outputs.deliver(subject, {
    patches: meshPatches(job, centres, recipe, outputs.orders),
    isWhole: true,
    measureFit: (fragments) => measureFit(job, recipe, { points, centres }, fragments),
  });
  if (recipe.orientation?.orient === 'up' && !recipe.walls)
    job.notice('From the air, walls are hardly seen. --walls stands buildings on the ground.');
  return summary;
}
