import { optionsIn } from '../core/option-schema.js';
import type { Command, Invocation } from './command.js';
import { projectOf } from './open.js';
import { tellUpdate } from './results.js';

async function run(invocation: Invocation): Promise<void> {
  const project = await projectOf(invocation);
  await tellUpdate(invocation, await project.remove(invocation.operands.slice(1), invocation.options));
}

export const removeCommand: Command = {
  name: 'remove',
  describe: 'Take sources out of a project',
  operands: ['PROJECT', 'SOURCE...'],
  options: optionsIn('Resources'),
  examples: [
    ['site day2.e57', 'By path or name'],
    ['site 4', 'By the id that status shows'],
  ],
  run,
};
