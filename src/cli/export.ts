import { optionsIn } from '../core/option-schema.js';
import type { Command, Invocation } from './command.js';
import { projectOf } from './open.js';
import { tellSummary } from './results.js';
import { onlyOutput } from './streams.js';

async function run(invocation: Invocation): Promise<void> {
  const project = await projectOf(invocation);
  await tellSummary(invocation, await project.export(onlyOutput(invocation), invocation.options));
}

export const exportCommand: Command = {
  name: 'export',
  describe: "Write a project's mesh",
  operands: ['PROJECT'],
  output: { describe: 'The mesh to write (.ply, .obj, .glb, .stl or DIR/tileset.json), or - for stdout' },
  options: ['bbox', 'clip', ...optionsIn('Quality', 'Output', 'Resources')],
  meanings: {
    bbox: 'Crop the mesh to this box: minx,miny,maxx,maxy, or with z',
    clip: 'Cut the mesh along the polygons of this GeoJSON file',
  },
  examples: [
    ['site -o site.ply', 'All of it'],
    ['site -o yard.obj --bbox 10,20,60,45', 'A part'],
  ],
  run,
};
