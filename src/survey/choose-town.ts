// Whether a scan can be modelled as a town, and at what size of triangle.

import type { CheckedOptions } from '../core/options.js';
import type { Recipe } from '../core/recipe.js';
import { rounded } from '../core/wording.js';
import { isThinnedToHeights } from '../field/reach.js';
import { looksAirborne } from './choose-orientation.js';
import { chooseSettings } from './choose-settings.js';
import { FINEST_AIRBORNE, isLand, looksSeenFromAbove } from './evidence.js';
import type { Scan } from './scan.js';

/** In metres. A finer lattice adds triangles to planes, and shrinks what a region sees round it. */
const FINEST_VOXEL = 0.4;

async function isTown(scan: Scan, { orient }: CheckedOptions): Promise<boolean> {
  const isWide = isLand(scan.index.bounds) && scan.spacing > FINEST_AIRBORNE;
  return (
    (isWide && (orient === 'up' || scan.fromAbove > 0)) || (looksAirborne(scan) && (await looksSeenFromAbove(scan)))
  );
}

/** Undefined unless the scan is land that was seen from above. */
export async function chooseTown(
  scan: Scan,
  options: CheckedOptions,
): Promise<Pick<Recipe, 'settings' | 'town'> | undefined> {
  if (!(await isTown(scan, options))) return undefined;
  const metresInUnit = scan.crs?.unit ?? 1;
  const usual = { ...chooseSettings(scan, options), orient: 'up' as const };
  const voxel = options.voxel ?? Math.max(usual.voxel, rounded(FINEST_VOXEL / metresInUnit, 2));
  // Planes average noise away by themselves. Only a thick layer must be thinned first.
  const smooth = options.smooth ?? (isThinnedToHeights({ ...usual, voxel }) ? usual.smooth : 0);
  const lengths = chooseSettings(scan, {
    voxel,
    smooth,
    minArea: options.minArea,
    support: options.voxel && options.support,
  });
  return { settings: { ...lengths, orient: 'up' }, town: { metresInUnit } };
}
