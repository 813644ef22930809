// Decides whether scans are carved, and whether they are the frames of a moving scanner.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import type { Fusion, LevelRange } from '../core/recipe.js';
import type { Lengths } from './choose-settings.js';
import type { Scan } from './scan.js';

/** A sweep of a LiDAR or a depth image has fewer points than this, and a scan from a tripod more. */
const MOST_IN_FRAME = 500_000;
/** So many of them, each from its own place, are frames even if they come without poses. */
const LEAST_IN_SEQUENCE = 10;
/** With levels, what was seen through is judged on a lattice that is this much coarser than the base level's. */
const CARVING_IN_VOXELS = 4;

function carves({ store, withSensor }: Scan, { carve }: CheckedOptions): boolean {
  if (carve && withSensor === 0)
    throw new HermeshError(
      'usage',
      '--carve needs to know where each scan was taken from. Add --poses, or --sensor with a table.',
    );
  return carve ?? store.sources.some(({ pose }) => pose);
}

/** Frames overlap so much that they even out each other's density, and their voxels' means even out their noise. */
export function areFrames(scan: Scan, options: CheckedOptions): boolean {
  const { sources } = scan.store;
  const isSequence =
    sources.length >= LEAST_IN_SEQUENCE &&
    sources.every(({ kept, withSensor, hasTrajectory }) => withSensor === kept && !hasTrajectory);
  const isMoving = isSequence || carves(scan, options) || sources.some(({ pose }) => pose);
  return isMoving && sources.every(({ kept }) => kept <= MOST_IN_FRAME) && (options.levels ?? 1) === 1;
}

export function chooseFusion(
  scan: Scan,
  options: CheckedOptions,
  { settings, levels }: { settings: Lengths; levels?: LevelRange },
  merges: boolean,
): Fusion | undefined {
  if (!merges && !carves(scan, options)) return undefined;
  const voxel = settings.voxel * (levels || settings.smooth > 0 ? CARVING_IN_VOXELS : 1);
  return { voxel, carves: carves(scan, options), merges };
}

/** For a project, whose first add has decided: what it does, and what is now asked, if those differ. */
export function carvingConflict(fusion: Fusion | undefined, carve: boolean | undefined): [string, string] | undefined {
  if (carve === undefined || carve === Boolean(fusion?.carves)) return undefined;
  return carve ? ['no --carve', '--carve'] : ['--carve', 'no --carve'];
}
