import { HermeshError } from '../core/errors.js';
import { optionsIn } from '../core/option-schema.js';
import type { Command, Invocation } from './command.js';
import { projectOf } from './open.js';
import { tellUpdate } from './results.js';

async function run(invocation: Invocation): Promise<void> {
  const { poses, ...options } = invocation.options;
  if (poses === undefined) throw new HermeshError('usage', 'hermesh move needs the new poses: --poses FILE.');
  await tellUpdate(invocation, await (await projectOf(invocation)).setPoses(poses, options));
}

export const moveCommand: Command = {
  name: 'move',
  describe: "Give a project's frames other poses, all in one commit",
  operands: ['PROJECT'],
  options: ['poses', ...optionsIn('Resources')],
  examples: [['site --poses optimised.txt', 'After a loop closure']],
  run,
};
