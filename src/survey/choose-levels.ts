// Chooses the levels that a scan's bricks may get.

import type { CheckedOptions } from '../core/options.js';
import type { LevelRange } from '../core/recipe.js';
import type { Survey } from './survey.js';

/** From the base level, each way. The base level may suit either of two scans whose spacings differ a hundredfold or more. */
const MOST_LEVELS_AWAY = 9;

export function chooseLevels({ isEven, smooth }: Survey, options: CheckedOptions): LevelRange | undefined {
  const { voxel, support, levels, centers, minArea } = options;
  const [scalesMinArea, isNoisy] = [minArea === undefined, smooth > 0];
  // The cover thins the points to what one lattice needs.
  if (levels === 1 || centers === 'cover') return undefined;
  if (levels) return { finest: 0, coarsest: levels - 1, isNoisy, scalesMinArea };
  if (voxel || support) return undefined;
  return { finest: -MOST_LEVELS_AWAY, coarsest: MOST_LEVELS_AWAY, isEven, isNoisy, scalesMinArea };
}
