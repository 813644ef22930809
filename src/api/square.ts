// One square of a large survey, from the points round it. Its neighbours are made by other runs, and must match.

import type { Bounds } from '../core/bounds.js';
import { boxOf } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import type { Orientation, Recipe } from '../core/recipe.js';
import { areaOf, hullOf, intersectionOf, Region, widened } from '../core/region.js';
import type { Settings } from '../core/settings.js';
import { rounded } from '../core/wording.js';
import { FOOT } from '../crs/proj-words.js';
import { marginsOf, neededFor } from '../stages/run-stages.js';
import { defaultMinArea, SUPPORT_IN_VOXELS } from '../survey/choose-settings.js';

/** The survey sees other points for each square, so it may choose none of the lengths. */
export function forSquare(options: CheckedOptions, { min, max }: Bounds): CheckedOptions {
  const { voxel, levels = 1, method = 'hrbf', centers, fill, town } = options;
  if (!voxel || levels > 1 || method !== 'hrbf' || centers === 'cover')
    throw new HermeshError(
      'usage',
      '--square needs --voxel, one level and the usual method, so that all squares have one lattice.',
    );
  const {
    support = rounded(SUPPORT_IN_VOXELS.usual * voxel, 6),
    smooth = 0,
    minArea = defaultMinArea(support),
  } = options;
  const settings: Settings = { voxel, support, smooth, minArea, orient: 'sensor' };
  const orientation: Orientation = { orient: 'sensor', fallback: 'up', usesSensors: true, distrustsGiven: false };
  // The unit is not known until the points are read.
  const recipes: Recipe[] = town ? [1, FOOT].map((metresInUnit) => ({ settings, town: { metresInUnit } })) : [];
  // A loose piece is judged by its whole area.
  const wanted = new Region([widened(areaOf({ min, max }), minArea / voxel)]);
  const needed = hullOf(
    [...recipes, { settings, orientation, fill }].flatMap((recipe) => neededFor(wanted, marginsOf(recipe)).areas),
  );
  const given = boxOf(options.bbox ?? needed);
  const [left, front, right, back] = intersectionOf(needed, areaOf(given));
  const bbox =
    options.bbox?.length === 6 ? [left, front, given.min[2], right, back, given.max[2]] : [left, front, right, back];
  return { ...options, support, smooth, minArea, bbox };
}
