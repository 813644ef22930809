import { counted } from '../core/wording.js';
import { normals } from '../run/normals.js';
import type { Command, Invocation } from './command.js';
import { outputOf, report } from './output.js';

async function run(invocation: Invocation): Promise<void> {
  const outcome = await normals(invocation.inputs, outputOf(invocation), invocation.options);
  await report(invocation, outcome, counted(outcome.points, 'oriented point'));
}

export const normalsCommand: Command = {
  name: 'normals',
  describe: 'Estimate and orient normals, and write the points',
  output: 'The points to write (.ply), or - for stdout',
  groups: ['Input', 'Normals', 'Output', 'Resources'],
  examples: [['scan.e57 -o points.ply', 'Normals that face each scan position']],
  run,
};
