import { normals } from '../api/normals.js';
import { optionsIn } from '../core/option-schema.js';
import { counted } from '../core/wording.js';
import type { Command } from './command.js';
import { tellOutcome } from './results.js';
import { inputOf, onlyOutput } from './streams.js';

export const normalsCommand: Command = {
  name: 'normals',
  describe: 'Estimate and orient normals, and write the points',
  operands: ['INPUT...'],
  output: { describe: 'The points to write (.ply), or - for stdout' },
  options: [...optionsIn('Input', 'Normals'), 'flip', 'format', 'ascii', ...optionsIn('Resources')],
  examples: [['scan.e57 -o points.ply', 'Normals that face each scan position']],
  async run(invocation) {
    const outcome = await normals(invocation.operands.map(inputOf), onlyOutput(invocation), invocation.options);
    await tellOutcome(invocation, outcome, counted(outcome.points, 'oriented point'));
  },
};
