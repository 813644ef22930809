// Fills in the settings that the user left open, and refuses those that cannot give a sensible mesh.

import { type Bounds, longestSide, magnitude } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { BRICK, KEY_LIMIT } from '../core/lattice.js';
import type { Settings } from '../core/settings.js';
import { grouped, rounded } from '../core/wording.js';
import { quantile } from '../math/statistics.js';
import type { Survey } from './survey.js';

/** About as many vertices as points. A finer lattice finds no more detail. */
const VOXEL_IN_SPACINGS = 1.4;
export const SUPPORT_IN_SPACINGS = 3;
/** Every corner of a cube that the surface crosses needs a sign, and the farthest is √3 voxels off. */
export const SUPPORT_IN_VOXELS = { least: 1.8, usual: 2.5, most: 32 };
const VOXEL_IN_NOISE = 1.5;
/** A voxel takes in the band of points where the beams meet a surface squarely, unless wrong poses have thickened it. */
const FRAME_VOXEL = { inThickness: 3, mostInSpacings: 4 };
/** A finer voxel's mean does not even the noise out. */
const AVERAGING_IN_NOISE = 2;
const SUPPORT_IN_NOISE = 1;
/** About thirty neighbours, and more where the noise is deep. */
const SMOOTH_IN_SPACINGS = 3;
const SMOOTH_IN_NOISE = 3.2;
/** Within a smaller radius, a thick band does not look flat. */
const BAND_IN_NOISE = 7;
const MOST_SMOOTH_IN_SUPPORTS = 8;
/** In square supports: about the area of the surface that two stray points would make. */
const MIN_AREA_IN_SUPPORTS = 6;
/** Cubes crossed by a square voxel of surface, averaged over its directions. */
const CUBES_PER_AREA = 1.5;

export type Lengths = Omit<Settings, 'orient'>;

export interface SurveyedPoints extends Survey {
  kept: number;
  index: { bounds: Bounds };
  /** These points are only the first of a project. */
  mayGrow?: boolean;
}

export function estimateVertices({ kept, spacing }: SurveyedPoints, voxel: number): number {
  return Math.round(kept * CUBES_PER_AREA * (spacing / voxel) ** 2);
}

function checkVoxel(scan: SurveyedPoints, voxel: number, suggested: number): void {
  const advice = `The points are about ${rounded(scan.spacing)} apart: try --voxel ${suggested}, or leave it out.`;
  if (SUPPORT_IN_SPACINGS * scan.spacing > SUPPORT_IN_VOXELS.most * voxel) {
    const triangles = 2 * estimateVertices(scan, voxel);
    const size = triangles < 1e18 ? `about ${grouped(rounded(triangles, 2))}` : 'countless';
    throw new HermeshError(
      'usage',
      `--voxel ${voxel} is too fine: it would make ${size} triangles of ${grouped(scan.kept)} points. ${advice}`,
    );
  }
  if (!scan.mayGrow && voxel > suggested && voxel > longestSide(scan.index.bounds)) {
    throw new HermeshError(
      'usage',
      `--voxel ${voxel} is larger than the whole scan, which is ${rounded(longestSide(scan.index.bounds))} across. ${advice}`,
    );
  }
}

export function checkMagnitude(bounds: Bounds, voxel: number): void {
  // Half the keys' range leaves room for margins.
  if (magnitude(bounds) / voxel <= (KEY_LIMIT * BRICK) / 2) return;
  throw new HermeshError(
    'input',
    `A coordinate of ${rounded(magnitude(bounds))} is too far from the origin for a voxel of ${voxel}. Remove stray points, or use a larger --voxel.`,
  );
}

export function checkSupport(voxel: number, support: number): void {
  const { least, most } = SUPPORT_IN_VOXELS;
  if (support >= least * voxel && support <= most * voxel * (1 + 1e-9)) return;
  const range = `from ${rounded(least * voxel)} to ${rounded(most * voxel)}`;
  throw new HermeshError(
    'usage',
    `--support ${support} does not suit a voxel of ${voxel}: it must be ${least} to ${most} voxels, ${range}.`,
  );
}

export function chooseSmooth({ spacing, noise }: Survey, support: number, given?: number): number {
  const most = MOST_SMOOTH_IN_SUPPORTS * support;
  if (given !== undefined && given > most) {
    throw new HermeshError(
      'usage',
      `--smooth ${given} is over ${MOST_SMOOTH_IN_SUPPORTS} times the support of ${support}. Lower it, or raise --support.`,
    );
  }
  const radius = Math.max(
    SMOOTH_IN_SPACINGS * spacing + SMOOTH_IN_NOISE * noise.position,
    BAND_IN_NOISE * noise.position,
  );
  return given ?? (noise.position > 0 || noise.inNormals ? Math.min(most, rounded(radius, 2)) : 0);
}

export function checkSpread({ spacing, isLine }: SurveyedPoints): void {
  if (isLine) throw new HermeshError('input', 'All the points lie along one line, so they describe no surface.');
  if (spacing === 0) throw new HermeshError('input', 'All the points are at one place, so they describe no surface.');
}

export function defaultMinArea(support: number): number {
  return rounded(MIN_AREA_IN_SUPPORTS * support ** 2);
}

function voxelOfFrames({ noise, spacing }: Survey): number {
  const thickness = quantile([0, ...(noise.bands ?? []).map((band) => band.thickness)], 0.8);
  return Math.min(FRAME_VOXEL.inThickness * thickness, FRAME_VOXEL.mostInSpacings * spacing);
}

/** `isFrames` has the voxel even out the noise, in place of smoothing. */
export function chooseSettings(scan: SurveyedPoints, given: Partial<Lengths>, isFrames = false): Lengths {
  const isTold = scan.mayGrow && given.voxel && given.support;
  if (!isTold) checkSpread(scan);
  const forNoise = Math.max(VOXEL_IN_NOISE * scan.noise.position, isFrames ? voxelOfFrames(scan) : 0);
  const suggested = rounded(Math.max(VOXEL_IN_SPACINGS * scan.spacing, forNoise), 2);
  const suiting = (support: number): number =>
    Math.max(Math.min(suggested, rounded(support / SUPPORT_IN_VOXELS.usual, 6)), support / SUPPORT_IN_VOXELS.most);
  const voxel = given.voxel ?? (given.support ? suiting(given.support) : suggested);
  if (!isTold) checkVoxel(scan, voxel, suggested);
  checkMagnitude(scan.index.bounds, voxel);
  const bySpacing = Math.min(
    rounded(SUPPORT_IN_SPACINGS * scan.spacing + SUPPORT_IN_NOISE * scan.noise.position, 2),
    SUPPORT_IN_VOXELS.most * voxel,
  );
  const support = given.support ?? Math.max(rounded(SUPPORT_IN_VOXELS.usual * voxel, 6), bySpacing);
  checkSupport(voxel, support);
  return {
    voxel,
    support,
    smooth: chooseSmooth(
      scan,
      support,
      given.smooth ?? (isFrames && voxel >= AVERAGING_IN_NOISE * scan.noise.position ? 0 : undefined),
    ),
    minArea: given.minArea ?? defaultMinArea(support),
  };
}

export function checkFill(fill: number | undefined, { index }: SurveyedPoints, { voxel }: Lengths): void {
  const most = Math.max(10 * longestSide(index.bounds), voxel);
  if (fill && fill > most)
    throw new HermeshError(
      'usage',
      `--fill ${fill} is far wider than the whole scan. It takes a length up to ${rounded(most, 2)}.`,
    );
}

const COVER_TOLERANCE_IN_DIAGONALS = 5e-4;

/** In voxels: the paper's share of the diagonal, or on a large scan, half a voxel. */
export function coverTolerance({ min, max }: Bounds, voxel: number): number {
  return Math.min(
    0.5,
    (COVER_TOLERANCE_IN_DIAGONALS * Math.hypot(...max.map((high, axis) => high - min[axis]))) / voxel,
  );
}
