import { printable } from '../core/errors.js';
import { optionsIn } from '../core/option-schema.js';
import { counted } from '../core/wording.js';
import type { Command, Invocation } from './command.js';

async function run({ operands: [path], options, json, terminal }: Invocation): Promise<void> {
  const result = await (await import('../project/project.js')).repair(path, options);
  const { damaged, lost, tilesUpdated, points, tiles } = result;
  for (const { name, points: count } of lost)
    terminal.warn(`lost: ${printable(name)}, ${counted(count, 'point')}. It can be added again.`);
  const done =
    damaged.length === 0
      ? 'Nothing was damaged.'
      : `Repaired ${counted(damaged.length, 'file')}: ${counted(lost.length, 'source')} lost, ${counted(tilesUpdated, 'tile')} meshed again.`;
  terminal.status(`${done} ${path} has ${counted(points, 'point')} in ${counted(tiles, 'tile')}.`);
  if (json) await terminal.print(JSON.stringify(result));
}

export const repairCommand: Command = {
  name: 'repair',
  describe: 'Mend a damaged project, and say what was lost',
  operands: ['PROJECT'],
  options: ['clip', ...optionsIn('Resources')],
  meanings: { clip: "The project's outline, if its own copy is damaged" },
  examples: [['site', 'Test every file, and remake what can be remade']],
  run,
};
