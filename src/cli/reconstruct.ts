import { counted } from '../core/wording.js';
import { reconstruct } from '../run/reconstruct.js';
import type { Command, Invocation } from './command.js';
import { outputOf, report } from './output.js';

async function run(invocation: Invocation): Promise<void> {
  const summary = await reconstruct(invocation.inputs, outputOf(invocation), invocation.options);
  await report(
    invocation,
    summary,
    `${counted(summary.triangles, 'triangle')} from ${counted(summary.points, 'point')}`,
  );
}

export const reconstructCommand: Command = {
  name: 'reconstruct',
  describe: 'Turn points into a triangle mesh',
  output: 'The mesh to write (.ply or .obj), or - for stdout',
  groups: ['Input', 'Normals', 'Surface', 'Quality', 'Output', 'Resources'],
  examples: [
    ['scan.ply -o mesh.ply', 'Mesh a scan'],
    ['survey/ -o town.ply --voxel 0.25 --memory 2G', 'Mesh a folder, with triangles of a set size'],
    ['- -o - --format obj', 'Points on stdin, OBJ on stdout'],
  ],
  run,
};
