// Whether a scan can be modelled as a town, and at what size of triangle.

import type { CheckedOptions } from '../../core/options.js';
import type { Fusion, Recipe } from '../../core/recipe.js';
import { rounded } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import { isThinnedToHeights } from '../../field/reach.js';
import { quantile } from '../../math/statistics.js';
import { chooseFusion } from '../../survey/choose-fusion.js';
import { looksAirborne } from '../../survey/choose-orientation.js';
import { paintFor } from '../../survey/choose-recipe.js';
import { chooseSettings } from '../../survey/choose-settings.js';
import { FINEST_AIRBORNE, isLand } from '../../survey/evidence.js';
import type { Scan } from '../../survey/scan.js';

export interface TownRecipe extends Recipe {
  method: 'town';
  fusion?: Fusion;
  metresInUnit: number;
  /** Whether the points are a thick band, of which only the top is used. */
  isThick?: boolean;
}

/** In metres. A finer lattice adds triangles to planes, and shrinks what a region sees round it. */
const FINEST_VOXEL = 0.4;

/** The share of the probes at each end that may be strays, far above or below the land. */
const STRAYS = 0.02;

function isTown(scan: Scan, { orient }: CheckedOptions): boolean {
  const { min, max } = scan.index.bounds;
  const heights = scan.samples.map(({ place }) => place[2]);
  const [low, high] = [STRAYS, 1 - STRAYS].map((share) => quantile(heights, share));
  const isWide = isLand({ min: [min[0], min[1], low], max: [max[0], max[1], high] });
  if (isWide && scan.spacing > FINEST_AIRBORNE && (orient === 'up' || scan.fromAbove > 0)) return true;
  return (isWide || looksAirborne(scan)) && scan.tally.isSeenFromAbove;
}

/** Undefined unless the scan is land that was seen from above. */
export async function chooseTown(job: Job, scan: Scan): Promise<TownRecipe | undefined> {
  const { options } = job;
  if (!isTown(scan, options)) return undefined;
  const metresInUnit = scan.crs?.unit ?? 1;
  const usual = chooseSettings(scan, options);
  const voxel = options.voxel ?? Math.max(usual.voxel, rounded(FINEST_VOXEL / metresInUnit, 2));
  // Planes average noise away by themselves, and of a thick band the town takes the top.
  const smooth = options.smooth ?? 0;
  const isThick = smooth === 0 && isThinnedToHeights({ ...chooseSettings(scan, {}), orient: 'up' });
  const lengths = chooseSettings(scan, {
    voxel,
    smooth,
    minArea: options.minArea,
    support: options.voxel && options.support,
  });
  return {
    method: 'town',
    settings: { ...lengths, orient: 'up' },
    fusion: chooseFusion(scan, options, { settings: lengths }, false),
    paint: paintFor(job, scan),
    ...{ hasClasses: true, hasLayers: true, isTerrain: true, metresInUnit, isThick },
  };
}
