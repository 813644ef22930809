import { HermeshError } from '../core/errors.js';
import type { Command, Invocation } from './command.js';
import { reconstructCommand } from './reconstruct.js';
import { tellSummary } from './results.js';
import { inputOf, outputOf } from './streams.js';

async function run(invocation: Invocation): Promise<void> {
  const { operands, outputs, options, switches, json, terminal } = invocation;
  const [file, ...inputs] = operands;
  if (switches.schema)
    return terminal.print(JSON.stringify((await import('../api/pipeline/schema.js')).pipelineJsonSchema(), null, 2));
  if (!file) throw new HermeshError('usage', 'run needs a pipeline file. See hermesh --help.');
  const { planPipeline, runPlan } = await import('../api/pipeline/run.js');
  const isDry = switches.validate;
  const overrides = {
    ...options,
    inputs: inputs.length > 0 ? inputs.map(inputOf) : undefined,
    outputs: outputs.length > 0 ? outputs.map((word) => outputOf(word, options, json)) : undefined,
  };
  const plan = await planPipeline(file, overrides, {
    input: () => (isDry ? '-' : inputOf('-')),
    output: (wanted) => (isDry ? process.stdout : outputOf('-', wanted, json)),
  });
  const names = plan.specs.map(({ path }) => path ?? '-');
  if (!isDry) return tellSummary(invocation, await runPlan(plan), names);
  terminal.status(`${file} is valid.`);
  if (json) await terminal.print(JSON.stringify({ valid: true }));
}

export const runCommand: Command = {
  name: 'run',
  describe: "Run a JSON pipeline. Flags, inputs and outputs given here take the place of the file's",
  operands: ['[PIPELINE]', '[INPUT...]'],
  output: {
    describe: 'A mesh to write instead of those in the file; may be repeated',
    isOptional: true,
    repeats: true,
  },
  options: reconstructCommand.options,
  switches: { validate: 'Check the file, and run nothing', schema: 'Print the JSON Schema of pipeline files' },
  examples: [
    ['job.json', 'As it is saved'],
    ['job.json tiles/ --voxel 0.5 -o draft.ply', 'With other inputs, a setting and an output'],
  ],
  run,
};
