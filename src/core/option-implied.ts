// The formats of buildings are written from a town, so asking for one asks for that too.

import { HermeshError } from './errors.js';
import { type CheckedOptions, FORMAT_LABELS, type FormatName } from './options.js';

export const BUILDING_FORMATS: FormatName[] = ['cityjson', 'cityjsonseq', 'geojson'];

/** The first of the formats that implies an option. */
function implying(formats: (FormatName | undefined)[]): FormatName | undefined {
  return formats.find((format) => format && BUILDING_FORMATS.includes(format));
}

/** `check` judges the result. Its complaint may name a flag that the user never typed, so it is told where that came from. */
export function withImplied<Given extends CheckedOptions>(
  options: Given,
  formats: (FormatName | undefined)[],
  check: (options: Given) => void,
): Given {
  const format = options.town ? undefined : implying(formats);
  if (format && options.town === false)
    throw new HermeshError('usage', `${FORMAT_LABELS[format]} cannot go with --no-town: it is written from a town.`);
  const whole = format ? { ...options, town: true } : options;
  try {
    check(whole);
  } catch (error) {
    if (!format || !(error instanceof HermeshError) || !error.message.includes('--town')) throw error;
    throw new HermeshError('usage', `${error.message} ${FORMAT_LABELS[format]} implies --town.`);
  }
  return whole;
}

export function unmodelled(format: FormatName): HermeshError {
  return new HermeshError(
    'usage',
    `${FORMAT_LABELS[format]} is written from a town, and this mesh is not one. It takes a scan of land from above, and a project must be started with --town.`,
  );
}

/** A town's buildings stand on the ground round them, so it keeps the points near an outline too. Only its mesh is cut. */
export function readsRoundOutline({ town }: CheckedOptions): boolean {
  return Boolean(town);
}
