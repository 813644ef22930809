// The lengths for the methods other than the closed form. They pass through the points, so a finer lattice pays.

import { type Bounds, longestSide } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { rounded } from '../core/wording.js';
import {
  checkMagnitude,
  checkSpread,
  chooseSettings,
  type Lengths,
  SUPPORT_IN_SPACINGS,
  type SurveyedPoints,
} from './choose-settings.js';

const IMPLICIT_VOXEL_IN_SPACINGS = 0.8;
/** Across the longest side. Sparse points still get a smooth mesh. */
const VOXELS_ACROSS = { least: 4, usual: 100, most: 4096 };
const MIN_AREA_IN_POINTS = 3;

/** How far beyond the points a field's surface is followed. */
export function domainPadding(bounds: Bounds): number {
  return 0.1 * longestSide(bounds);
}

export function chooseImplicitLengths(scan: SurveyedPoints, given: Partial<Lengths>): Lengths {
  checkSpread(scan);
  const side = longestSide(scan.index.bounds);
  const [finest, coarsest] = [side / VOXELS_ACROSS.most, side / VOXELS_ACROSS.least];
  const voxel =
    given.voxel ??
    rounded(Math.max(1.1 * finest, Math.min(IMPLICIT_VOXEL_IN_SPACINGS * scan.spacing, side / VOXELS_ACROSS.usual)), 2);
  if (voxel < finest || voxel > coarsest)
    throw new HermeshError(
      'usage',
      `--voxel ${voxel} does not suit this method on a scan ${rounded(side)} across: it must be from ${rounded(finest)} to ${rounded(coarsest)}.`,
    );
  checkMagnitude(scan.index.bounds, voxel);
  const support = given.support ?? rounded(SUPPORT_IN_SPACINGS * scan.spacing, 2);
  return {
    voxel,
    support,
    smooth: 0,
    minArea: given.minArea ?? rounded(MIN_AREA_IN_POINTS * Math.min(scan.spacing, side / 10) ** 2),
  };
}

/** A vertex for each point. */
export function chooseHeightLengths(scan: SurveyedPoints, given: Partial<Lengths>): Lengths {
  const voxel = given.voxel ?? (given.support ? undefined : rounded(scan.spacing, 2));
  return chooseSettings(scan, { ...given, voxel, smooth: 0 });
}
