import { HermeshError } from '../core/errors.js';
import { shareMemory } from '../engine/ledger.js';
import { Intake } from '../ingest/intake.js';
import { withFixedOptions } from './fixed-options.js';
import { readManifest } from './format/manifest.js';
import type { Watch } from './watch.js';

export async function runWatch(watch: Watch, target: string | AsyncIterable<Uint8Array | string>): Promise<void> {
  // Wrong options fail now, not when the first points come.
  const state = readManifest(watch.project);
  if (state) await withFixedOptions({ path: watch.project, state }, watch.options);
  shareMemory(watch.options, []);
  const { columns } = new Intake(watch.options);
  if (typeof target === 'string') return (await import('./watch-folder.js')).watchFolder(watch, target);
  if (typeof target?.[Symbol.asyncIterator] !== 'function')
    throw new HermeshError('usage', 'A project can watch a folder or a stream of text.');
  return (await import('./watch-stream.js')).watchStream(watch, target, columns);
}
