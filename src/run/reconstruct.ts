// read ▶ store ▶ survey ▶ the method's patches ▶ stitch ▶ write

import { checkOptions } from '../core/option-schema.js';
import type { CheckedOptions, Options } from '../core/options.js';
import { checkSupport } from '../prepare/choose-settings.js';
import type { Input } from '../read/inputs.js';

import type { Output } from '../write/sink.js';
import { Outputs, type Summary } from './deliver.js';
import { Job } from './job.js';
import { checkMethodOptions, methodOf } from './methods/table.js';
import { extrasOf, type Order, orderOf } from './orders.js';
import { scanOf, sourcesFor } from './prepare.js';

async function meshOnce(job: Job, inputs: Input | Input[], orders: Order[]): Promise<Summary> {
  const outputs = new Outputs(job, orders);
  const [{ meshScan }, scan] = await Promise.all([
    methodOf(job.options).load(),
    scanOf(job, await sourcesFor(job, inputs, outputs.paths)),
  ]);
  return meshScan(job, scan, outputs);
}

/** With `project`, `mayHoldMore` lets the mesh take in what other runs have added there. */
export async function produce(
  inputs: Input | Input[],
  orders: Order[],
  options: CheckedOptions,
  mayHoldMore = false,
): Promise<Summary> {
  checkMethodOptions(options);
  if ((options.method ?? 'hrbf') === 'hrbf' && options.voxel && options.support)
    checkSupport(options.voxel, options.support);
  const target = orders.flatMap(({ path }) => path ?? []);
  const placed = { ...options, target, extras: extrasOf(orders, inputs) };
  if (options.project === undefined) return Job.run(placed, (job) => meshOnce(job, inputs, orders));
  const { meshThroughProject } = await import('./project/resume.js');
  return meshThroughProject(options.project, inputs, orders, placed, mayHoldMore);
}

/** Meshes the points of one or more inputs. A file appears whole or not at all. */
export async function reconstruct(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Summary> {
  const checked = checkOptions(options);
  return produce(inputs, [orderOf(output, { ...checked, bbox: undefined })], checked);
}
