// Whether a scan can be modelled as a town, and at what size of triangle.

import type { CheckedOptions } from '../core/options.js';
import type { Recipe } from '../core/recipe.js';
import { rounded } from '../core/wording.js';
import { isThinnedToHeights } from '../field/reach.js';
import { quantile } from '../math/statistics.js';
import { looksAirborne } from './choose-orientation.js';
import { chooseSettings } from './choose-settings.js';
import { FINEST_AIRBORNE, isLand, looksSeenFromAbove } from './evidence.js';
import type { Scan } from './scan.js';

/** In metres. A finer lattice adds triangles to planes, and shrinks what a region sees round it. */
const FINEST_VOXEL = 0.4;

/** The share of the probes at each end that may be strays, far above or below the land. */
const STRAYS = 0.02;

async function isTown(scan: Scan, { orient }: CheckedOptions): Promise<boolean> {
  const { min, max } = scan.index.bounds;
  const heights = scan.samples.map(({ place }) => place[2]);
  const [low, high] = [STRAYS, 1 - STRAYS].map((share) => quantile(heights, share));
  const isWide = isLand({ min: [min[0], min[1], low], max: [max[0], max[1], high] });
  if (isWide && scan.spacing > FINEST_AIRBORNE && (orient === 'up' || scan.fromAbove > 0)) return true;
  return (isWide || looksAirborne(scan)) && looksSeenFromAbove(scan);
}

/** Undefined unless the scan is land that was seen from above. */
export async function chooseTown(
  scan: Scan,
  options: CheckedOptions,
): Promise<Pick<Recipe, 'settings' | 'town'> | undefined> {
  if (!(await isTown(scan, options))) return undefined;
  const metresInUnit = scan.crs?.unit ?? 1;
  const usual = chooseSettings(scan, options);
  const voxel = options.voxel ?? Math.max(usual.voxel, rounded(FINEST_VOXEL / metresInUnit, 2));
  // Planes average noise away by themselves, and of a thick layer the town takes the top.
  const smooth = options.smooth ?? 0;
  const isThick = smooth === 0 && isThinnedToHeights({ ...chooseSettings(scan, {}), orient: 'up' });
  const lengths = chooseSettings(scan, {
    voxel,
    smooth,
    minArea: options.minArea,
    support: options.voxel && options.support,
  });
  return { settings: { ...lengths, orient: 'up' }, town: { metresInUnit, isThick } };
}
