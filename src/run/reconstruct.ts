// read ▶ store ▶ survey ▶ refine ▶ tiles in the pool ▶ stitch ▶ write

import { HermeshError } from '../core/errors.js';
import { checkOptions } from '../core/option-schema.js';
import type { CheckedOptions, Options } from '../core/options.js';
import { checkSupport } from '../prepare/choose-settings.js';
import type { Input } from '../read/inputs.js';
import type { Output } from '../write/sink.js';
import { Outputs, type Summary } from './deliver.js';
import { deriveCentres } from './derive.js';
import { Job } from './job.js';
import { meshPatches } from './mesh-work.js';
import { type Order, orderOf } from './orders.js';
import { prepare, sourcesFor } from './prepare.js';
import { measureFit } from './report.js';

async function meshOnce(job: Job, inputs: Input | Input[], orders: Order[]): Promise<Summary> {
  const outputs = new Outputs(job, orders);
  const { points, subject } = await prepare(job, await sourcesFor(job, inputs, outputs.paths));
  const { recipe } = subject;
  outputs.expect(subject);
  const centres = await deriveCentres(job, points, recipe);
  if (centres.count === 0)
    throw new HermeshError('input', 'The points are too scattered to make a surface. Try a larger --support.');
  const summary = await outputs.deliver(subject, {
    patches: meshPatches(job, centres, recipe, orders),
    isWhole: true,
    measureFit: (fragments) => measureFit(job, recipe, { points, centres }, fragments),
  });
  if (recipe.orientation?.orient === 'up' && !recipe.walls)
    job.notice('From the air, walls are hardly seen. --walls stands buildings on the ground.');
  return summary;
}

/** With `project`, `mayHoldMore` lets the mesh take in what other runs have added there. */
export async function produce(
  inputs: Input | Input[],
  orders: Order[],
  options: CheckedOptions,
  mayHoldMore = false,
): Promise<Summary> {
  if (options.voxel && options.support) checkSupport(options.voxel, options.support);
  if (options.project === undefined) return Job.run(options, (job) => meshOnce(job, inputs, orders));
  const { meshThroughProject } = await import('./project/resume.js');
  return meshThroughProject(options.project, inputs, orders, options, mayHoldMore);
}

/** Meshes the points of one or more inputs. A file appears whole or not at all. */
export async function reconstruct(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Summary> {
  const checked = checkOptions(options);
  return produce(inputs, [orderOf(output, { ...checked, bbox: undefined })], checked);
}
