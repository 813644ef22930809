// The options that belong to one output, and not to the run.

import type { Call } from '../core/option-checks.js';
import type { OUTPUT_OPTIONS } from '../core/option-schema.js';
import type { Area } from '../core/region.js';
import type { AttributeName } from '../mesh/attributes.js';

export type OutputOptions = Pick<Call, (typeof OUTPUT_OPTIONS)[number] | 'clip' | 'signRequest' | 'circumstance'>;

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
