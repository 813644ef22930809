import { HermeshError } from '../core/errors.js';
import { byteSize, counted, rounded } from '../core/wording.js';
import { reconstruct } from '../run/reconstruct.js';
import type { Command, Invocation } from './command.js';

async function run({ inputs, output, options, json, terminal }: Invocation): Promise<void> {
  const toStdout = output === '-';
  if (toStdout && json)
    throw new HermeshError('usage', '--json and -o - both need stdout. Write the mesh to a file, or drop --json.');
  if (toStdout && process.stdout.isTTY && !options.ascii && options.format?.toLowerCase() !== 'obj') {
    throw new HermeshError('usage', 'Binary PLY would garble the terminal. Redirect stdout, or name a file with -o.');
  }
  const summary = await reconstruct(inputs, toStdout ? process.stdout : output, options);
  const { points, triangles, seconds, peakMemory, settings } = summary;
  terminal.status(
    `Wrote ${toStdout ? 'stdout' : output}: ${counted(triangles, 'triangle')} from ${counted(points, 'point')} in ${rounded(seconds)} s ` +
      `(voxel ${settings.voxel}, support ${settings.support}, peak memory ${byteSize(peakMemory)}).`,
  );
  if (json) await terminal.print(JSON.stringify(summary));
}

export const reconstructCommand: Command = {
  name: 'reconstruct',
  describe: 'Turn points into a triangle mesh',
  output: 'The mesh to write (.ply or .obj), or - for stdout',
  groups: ['Input', 'Surface', 'Output', 'Resources'],
  examples: [
    ['scan.ply -o mesh.ply', 'Mesh a scan'],
    ['survey/ -o town.ply --voxel 0.25 --memory 2G', 'Mesh a folder, with triangles of a set size'],
    ['- -o - --format obj', 'Points on stdin, OBJ on stdout'],
  ],
  run,
};
