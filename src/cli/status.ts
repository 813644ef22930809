import { printable } from '../core/errors.js';
import { flagOf } from '../core/option-schema.js';
import { byteSize, counted, grouped } from '../core/wording.js';
import type { Status } from '../project/status.js';
import type { Command } from './command.js';
import { projectOf } from './project.js';
import { labelled, placeText, settingFlags } from './results.js';

function describe(status: Status, isVerified: boolean): string {
  const { points, bounds, tiles, tileSize, tilesPending, triangles, settings, options, crs, bytes, sources } = status;
  const others = Object.entries(options)
    .filter(([name, value]) => value !== false && name !== 'orient')
    .map(([name, value]) => ` --${flagOf(name)}${value === true ? '' : ` ${value}`}`);
  return labelled([
    ['points', grouped(points)],
    ['min', bounds && placeText(bounds.min)],
    ['max', bounds && placeText(bounds.max)],
    [
      'tiles',
      `${grouped(tiles)}, ${tileSize} voxels wide, with ${counted(triangles, 'triangle')} before loose pieces are dropped`,
    ],
    ['pending', tilesPending > 0 && `${counted(tilesPending, 'tile')} of an interrupted run`],
    ['CRS', crs ?? 'none'],
    ['settings', settingFlags(settings) + printable(others.join(''))],
    ['size', `${byteSize(Math.max(1, bytes))}${isVerified ? ', all checksums match' : ''}`],
    ...sources.map(({ id, name, points: kept }, at): [string, string] => [
      at === 0 ? 'sources' : '',
      `${id}: ${printable(name)}, ${counted(kept, 'point')}`,
    ]),
  ]);
}

export const statusCommand: Command = {
  name: 'status',
  describe: "Show a project's points, tiles, settings and sources",
  operands: ['PROJECT'],
  options: ['verify'],
  examples: [['site --verify', 'Also test every checksum']],
  async run(invocation) {
    const { options, json, terminal } = invocation;
    const status = await (await projectOf(invocation)).status(options);
    await terminal.print(json ? JSON.stringify(status) : describe(status, options.verify ?? false));
  },
};
