// The options that belong to one output, and not to the run.

import { HermeshError } from '../core/errors.js';
import { flagOf } from '../core/option-schema.js';
import type { Options } from '../core/options.js';
import type { Area } from '../core/region.js';
import { targetCrs } from '../crs/reproject.js';
import type { AttributeName } from '../mesh/attributes.js';

/** Here `bbox` crops the mesh, not the points. */
export const OUTPUT_OPTIONS = [
  'format',
  'ascii',
  'simplify',
  'compress',
  'split',
  'square',
  'origin',
  'heightOffset',
  'geoid',
  'toCrs',
  'scale',
  'flip',
  'layers',
  'confidence',
  'deviation',
  'texture',
  'ortho',
  'solid',
  'bbox',
] as const;

export type OutputOptions = Pick<Options, (typeof OUTPUT_OPTIONS)[number] | 'clip'>;

const CONFLICTS: [keyof OutputOptions, keyof OutputOptions, why: string][] = [
  ['solid', 'split', 'the squares would be open. Ask for each with --square'],
  ['solid', 'flip', 'a solid faces outward'],
  ['scale', 'split', 'the squares are on the map. Ask for each with --square'],
  ['square', 'toCrs', "the square is on the points' own map"],
];

export function checkOutputOptions(options: OutputOptions): void {
  const { square, split, toCrs } = options;
  if (square && !split)
    throw new HermeshError('usage', '--square names one square of --split. Give their side with that.');
  for (const [one, other, why] of CONFLICTS)
    if (options[one] && options[other] && !(other === 'split' && square))
      throw new HermeshError('usage', `--${flagOf(one)} cannot go with --${flagOf(other)}: ${why}.`);
  if (toCrs) targetCrs(toCrs);
}

/** The square of the grid that holds the place. */
export function squareOf({ square, split }: OutputOptions): Area | undefined {
  if (!square || !split) return undefined;
  const [left, front] = square.map((coordinate) => Math.floor(coordinate / split + 1e-9));
  return [left * split, front * split, (left + 1) * split, (front + 1) * split];
}

/** The attributes that the method makes only for an output that asks. */
export function askedAttributes({ confidence }: OutputOptions): AttributeName[] {
  return confidence ? ['confidence'] : [];
}
