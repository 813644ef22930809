// `reconstruct --project`: a run that keeps its work, and so can go on where it was interrupted.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import { type Input, listSources } from '../ingest/inputs.js';
import { refuseS3 } from '../io/location.js';
import { withoutClashes } from '../output/clashes.js';
import { Outputs, type Summary } from '../output/outputs.js';
import type { OutputSpec } from '../output/specs.js';
import { addSources } from './add.js';
import { exportSnapshot } from './export.js';
import { guardedFiles } from './format/manifest.js';
import type { State } from './format/state.js';
import { applyChange, withTransaction } from './update.js';

export function meshThroughProject(
  path: string,
  inputs: Input | Input[],
  specs: OutputSpec[],
  options: CheckedOptions,
  mayHoldMore: boolean,
): Promise<Summary> {
  refuseS3(path, 'A project');
  return withTransaction({ path, mayCreate: true, inputs, outputs: specs }, options, async (job, transaction) => {
    const outputs = await Outputs.open(job, specs);
    const reads = {
      inputs,
      sources: await listSources(inputs, options),
      guarded: guardedFiles(path, transaction.state),
    };
    const addition = await addSources(job, transaction, await withoutClashes(job, specs, reads), { replaces: true });
    const ids = new Set(addition.ids);
    const stranger = addition.state.sources.find(({ id }) => !ids.has(id));
    if (stranger && !mayHoldMore) {
      throw new HermeshError(
        'usage',
        `${path} also holds ${stranger.name}, which is not among these inputs. Name another --project, or use hermesh add and export for a mesh of both.`,
      );
    }
    const { tilesUpdated } = await applyChange(job, transaction, addition, true);
    return { ...(await exportSnapshot(job, { path, state: transaction.state as State }, outputs)), tilesUpdated };
  });
}
