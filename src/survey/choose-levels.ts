// Chooses the levels that a scan's bricks may get.

import type { CheckedOptions } from '../core/options.js';
import type { LevelRange } from '../core/recipe.js';
import { quantile } from '../math/statistics.js';
import type { Survey } from './survey.js';

/** From the base level, each way. The base level may suit either of two scans whose spacings differ a hundredfold or more. */
const MOST_LEVELS_AWAY = 9;
/** In the spacing of the densest tenth of the points: that of the sparsest tenth. Random samples have 1.5. */
const EVEN_SPREAD = 3;

export function chooseLevels({ samples, noise }: Survey, options: CheckedOptions): LevelRange | undefined {
  const { voxel, support, levels, centers, minArea } = options;
  const [scalesMinArea, isNoisy] = [minArea === undefined, noise.position > 0];
  // The cover thins the points to what one lattice needs.
  if (levels === 1 || centers === 'cover') return undefined;
  if (levels) return { finest: 0, coarsest: levels - 1, isNoisy, scalesMinArea };
  if (voxel || support) return undefined;
  const spacings = samples.map(({ spacing }) => spacing);
  const isEven = quantile(spacings, 0.9) <= EVEN_SPREAD * quantile(spacings, 0.1);
  return { finest: -MOST_LEVELS_AWAY, coarsest: MOST_LEVELS_AWAY, isEven, isNoisy, scalesMinArea };
}
