import { FIXED_OPTIONS, optionsIn } from '../core/option-schema.js';
import type { Command, Invocation } from './command.js';
import { projectOf } from './project.js';
import { describeUpdate } from './results.js';
import { inputOf } from './streams.js';

async function run(invocation: Invocation): Promise<void> {
  const { operands, options, terminal } = invocation;
  const [path, target] = operands;
  const project = await projectOf(invocation);
  const broken = new AbortController();
  let printing = Promise.resolve();
  function print(event: string, details: object): void {
    printing = terminal.print(JSON.stringify({ event, ...details })).catch((error: unknown) => broken.abort(error));
  }
  project.on('watching', () => terminal.status(`Watching ${target}. Ctrl-C stops.`));
  project.on('update', (update) => {
    print('update', update);
    terminal.status(describeUpdate(path, update));
  });
  project.on('rejected', (rejection) => {
    print('rejected', rejection);
    terminal.warn(`rejected: ${rejection.message}`);
  });
  const signal = AbortSignal.any([options.signal as AbortSignal, broken.signal]);
  await project.watch(inputOf(target), { ...options, signal });
  await printing;
  signal.throwIfAborted();
}

export const watchCommand: Command = {
  name: 'watch',
  describe:
    'Add the files of a folder as they arrive, or a stream of points, and print an NDJSON event for each update',
  operands: ['PROJECT', 'FOLDER|-'],
  options: [
    ...optionsIn('Input', 'Normals', 'Surface'),
    ...FIXED_OPTIONS,
    'interval',
    'settle',
    ...optionsIn('Resources'),
  ],
  circumstance: ([, target]) => (target === '-' ? 'watch -' : 'watch FOLDER'),
  examples: [
    ['site incoming/', 'Watch a folder'],
    ['site - --interval 0.5', 'Text or NDJSON on stdin'],
  ],
  run,
};
