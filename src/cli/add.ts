import { FIXED_OPTIONS, optionsIn } from '../core/option-schema.js';
import type { Command, Invocation } from './command.js';
import { projectOf } from './open.js';
import { tellUpdate } from './results.js';
import { inputOf } from './streams.js';

async function run(invocation: Invocation): Promise<void> {
  const project = await projectOf(invocation);
  await tellUpdate(invocation, await project.add(invocation.operands.slice(1).map(inputOf), invocation.options));
}

export const addCommand: Command = {
  name: 'add',
  describe: 'Add points to a project, and mesh the tiles that they reach',
  operands: ['PROJECT', 'INPUT...'],
  options: [...optionsIn('Input', 'Normals', 'Surface'), ...FIXED_OPTIONS, ...optionsIn('Resources', 'Cluster')],
  meanings: { tile: "Widest tile in voxels; a new project's tiles are no wider [default: 128]" },
  examples: [
    ['site day1/ --voxel 0.05', 'Start a project, which fixes its settings'],
    ['site day2.e57', 'Add to it'],
  ],
  run,
};
