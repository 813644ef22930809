// Decides whether scans are carved, and whether they are the frames of a moving scanner.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import type { Fusion, Recipe } from '../core/recipe.js';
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
  { settings, levels, town }: Recipe,
): Fusion | undefined {
  const merges = areFrames(scan, options) && !town && settings.smooth === 0;
  if (!merges && !carves(scan, options)) return undefined;
  const voxel = settings.voxel * (levels || settings.smooth > 0 ? CARVING_IN_VOXELS : 1);
  return { voxel, carves: carves(scan, options), merges };
}
