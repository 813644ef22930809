// A project's settings hold for every later command, which may repeat them but not contradict them.

import { existsSync, readFileSync } from 'node:fs';
import { checksumOf, DamageError } from '../core/checksum.js';
import { explain, HermeshError } from '../core/errors.js';
import { FIXED_OPTIONS, flagOf, OPTION_DEFAULTS } from '../core/option-schema.js';
import type { CheckedOptions } from '../core/options.js';
import { crsText, parseCrs } from '../crs/crs.js';
import { isSameCrs } from '../crs/transform.js';
import { blobOf } from './format/files.js';
import type { Snapshot } from './format/snapshot.js';
import type { Fixed } from './format/state.js';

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

function checkOrient(path: string, { options, orientation }: Fixed, { orient, sensor }: CheckedOptions): void {
  const own = orientation?.orient ?? 'given';
  if (orient && ![own, options.orient, 'auto'].includes(orient))
    throw conflict(path, `--orient ${own}`, `--orient ${orient}`);
  if (sensor && !orient && orientation && !orientation.usesSensors)
    throw conflict(path, `--orient ${own}`, '--orient sensor, by giving --sensor');
}

async function checkCrs({ path, state: { fixed, crs } }: Snapshot, text: string | undefined): Promise<void> {
  const given = text === undefined ? undefined : parseCrs(text);
  if (text === undefined || text === fixed.options.crs || (given && crs && (await isSameCrs(given, crs)))) return;
  throw conflict(path, spelling('crs', crs && crsText(crs)), `--crs ${text}`);
}

/** Returns the path of the project's own copy. */
function checkClip(
  {
    path,
    state: {
      fixed: { clip },
    },
  }: Snapshot,
  given: string | undefined,
): string | undefined {
  if (given !== undefined && checksumOf(readOutline(given)) !== clip?.checksum)
    throw conflict(path, clip ? `the outline that was in --clip ${clip.name}` : 'no --clip', `--clip ${given}`);
  const copy = clip && !clip.isLost ? blobOf(path, clip.key).path : undefined;
  if (copy && !isOutline(copy, clip?.checksum)) throw new DamageError(copy);
  return given ?? copy;
}

/** The options with the project's own filled in. */
export async function withFixedOptions(snapshot: Snapshot, given: CheckedOptions): Promise<CheckedOptions> {
  const {
    path,
    state: { fixed },
  } = snapshot;
  const own: Record<string, unknown> = { ...OPTION_DEFAULTS, ...fixed.options, ...fixed.lengths };
  if (!fixed.levels) own.levels = 1;
  own.carve = Boolean(fixed.fusion?.carves);
  for (const name of [...FIXED_OPTIONS, 'voxel', 'support', 'smooth', 'minArea'] as const) {
    if (name === 'orient' || name === 'crs' || given[name] === undefined) continue;
    const spellings = [own[name], given[name]].map((value) => spelling(name, value));
    if (spellings[0] !== spellings[1]) throw conflict(path, spellings[0], spellings[1]);
  }
  checkOrient(path, fixed, given);
  await checkCrs(snapshot, given.crs);
  return { ...given, ...fixed.options, clip: checkClip(snapshot, given.clip) };
}
