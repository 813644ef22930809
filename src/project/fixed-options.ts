// A project's settings hold for every later command, which may repeat them but not contradict them.

import { existsSync, readFileSync } from 'node:fs';
import { checksumOf, DamageError } from '../core/checksum.js';
import { explain, HermeshError } from '../core/errors.js';
import { FIXED_OPTIONS, flagOf, OPTION_DEFAULTS, OPTION_SPECS } from '../core/option-schema.js';
import type { CheckedOptions } from '../core/options.js';
import { crsText, parseCrs } from '../crs/crs.js';
import { isSameCrs } from '../crs/transform.js';
import type { Job } from '../engine/job.js';
import { tiledMethodOf } from '../methods/index.js';
import { blobOf } from './format/files.js';
import type { Snapshot } from './format/snapshot.js';

function spelling(name: string, value: unknown): string {
  if (value === undefined || value === false) return `no --${flagOf(name)}`;
  const shown = Array.isArray(value) && name !== 'bbox' && name !== 'range' ? [...new Set(value)].sort() : value;
  return `--${flagOf(name)}${value === true ? '' : ` ${shown}`}`;
}

function conflict(path: string, own: string, given: string): HermeshError {
  return new HermeshError(
    'usage',
    `${path} has ${own}, but this asks for ${given}. A project's settings are fixed: leave that out, or start a new project.`,
  );
}

export function readOutline(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw explain(error, 'input', path);
  }
}

export function isOutline(path: string, checksum: number | undefined): boolean {
  return existsSync(path) && checksumOf(readOutline(path)) === checksum;
}

async function checkCrs({ path, state: { fixed, crs } }: Snapshot, text: string | undefined): Promise<void> {
  const given = text === undefined ? undefined : parseCrs(text);
  if (text === undefined || text === fixed.options.crs || (given && crs && (await isSameCrs(given, crs)))) return;
  throw conflict(path, spelling('crs', crs && crsText(crs)), `--crs ${text}`);
}

/** Returns the path of the project's own copy. */
function checkClip({ path, state }: Snapshot, given: string | undefined): string | undefined {
  const { clip } = state.fixed;
  if (given !== undefined && checksumOf(readOutline(given)) !== clip?.checksum)
    throw conflict(path, clip ? `the outline that was in --clip ${clip.name}` : 'no --clip', `--clip ${given}`);
  const copy = clip && !clip.isLost ? blobOf(path, clip.key).path : undefined;
  if (copy && !isOutline(copy, clip?.checksum)) throw new DamageError(copy);
  return given ?? copy;
}

/** The options with the project's own filled in. */
export async function withFixedOptions(snapshot: Snapshot, given: CheckedOptions): Promise<CheckedOptions> {
  const { path, state } = snapshot;
  const { fixed, recipe } = state;
  const own: Record<string, unknown> = { ...OPTION_DEFAULTS, ...fixed.options, ...recipe.settings };
  if (!recipe.levels) own.levels ??= 1;
  for (const name of [...FIXED_OPTIONS, 'voxel', 'support', 'smooth', 'minArea'] as const) {
    // What the points may have settled is for the recipe's method, or the system itself, to compare.
    if (OPTION_SPECS[name].mayFollowPoints || given[name] === undefined) continue;
    const spellings = [own[name], given[name]].map((value) => spelling(name, value));
    if (spellings[0] !== spellings[1]) throw conflict(path, spellings[0], spellings[1]);
  }
  const clash = (await tiledMethodOf(recipe)).conflictWith?.(recipe, given, fixed.options);
  if (clash) throw conflict(path, ...clash);
  await checkCrs(snapshot, given.crs);
  return { ...given, ...fixed.options, clip: checkClip(snapshot, given.clip) };
}

/** Before points are cut to the outline. */
export function checkOutline({ options }: Job, { path, state }: Partial<Snapshot>): void {
  const outline = state?.fixed.clip;
  if (outline?.isLost && !options.clip)
    throw new HermeshError(
      'usage',
      `${path} has lost its copy of the outline. Give ${outline.name} again with --clip.`,
    );
}
