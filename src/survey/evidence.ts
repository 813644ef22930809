// What the survey's probes say about how a scan was made.

import { around, type Bounds, longestSide, type Vector } from '../core/bounds.js';
import { meanOf, quantile } from '../math/statistics.js';
import { IS } from '../places/findings.js';
import { LARGEST_BLOCK, peekBlock } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Sample } from './neighbours.js';
import type { Survey } from './survey.js';

/** In metres or feet. */
const LEAST_LAND = 30;
/** In metres or feet. No survey from the air has closer points. */
export const FINEST_AIRBORNE = 0.04;

/** Of the logarithm of the spacing against that of the range. A tripod has a slope of 1, less where walls are near. */
const THINNING = { leastProbes: 100, leastSpread: 0.1, slope: 0.5, nearSlope: 0.3, correlation: 0.7, widestJump: 4 };
const END_SHARE = 0.45;

/** The tangent of the widest half-angle that a depth camera has. */
const WIDEST_FIELD = 2;
/** In spacings: the misfit of rows and columns that were computed, and of those whose coordinates were then rounded. */
const EXACT_GRID = 0.02;
const ROUNDED_GRID = 0.1;
/** In a depth image, spacing over depth is at least this much more even than spacing alone. */
const EVENER_PITCH = 1.1;

/** With a smaller share of the probes in a band, the points fill a volume. */
const LEAST_IN_BANDS = 0.1;
const LEAST_PROBES = 6;

function lineThrough(pairs: number[][]): { spread: number; slope: number; correlation: number } {
  const mean = (of: (pair: number[]) => number): number => meanOf(pairs.map(of));
  const covariance = (a: number, b: number): number =>
    mean((pair) => pair[a] * pair[b]) - mean((pair) => pair[a]) * mean((pair) => pair[b]);
  const spread = covariance(0, 0);
  return {
    spread,
    slope: covariance(0, 1) / spread,
    correlation: covariance(0, 1) / Math.sqrt(spread * covariance(1, 1)),
  };
}

/** A scanner on a tripod spaces its points in proportion to their range. */
export function looksScannedFrom({ samples }: Survey, sensor: Vector): boolean {
  const pairs = samples
    .map(({ place, spacing }) =>
      [Math.hypot(...place.map((value, axis) => value - sensor[axis])), spacing].map(Math.log),
    )
    .filter((pair) => pair.every(Number.isFinite))
    .sort((a, b) => a[0] - b[0]);
  if (pairs.length < THINNING.leastProbes) return false;
  const { spread, slope, correlation } = lineThrough(pairs);
  // Two scans of different densities also thin out, but in one step.
  const ends = [pairs.slice(0, END_SHARE * pairs.length), pairs.slice(-END_SHARE * pairs.length)];
  const hasJump = pairs.some(
    ([range], at) => at > pairs.length / 10 && range - pairs[at - 1][0] > Math.log(THINNING.widestJump),
  );
  const isGradual = !hasJump && ends.every((end) => lineThrough(end).slope > THINNING.nearSlope);
  return spread > THINNING.leastSpread && slope > THINNING.slope && correlation > THINNING.correlation && isGradual;
}

export function isLand(bounds: Bounds): boolean {
  return longestSide(bounds) >= Math.max(LEAST_LAND, 2 * (bounds.max[2] - bounds.min[2]));
}

/** How many points lie in the box. */
async function countIn(index: BlockIndex, box: Bounds): Promise<number> {
  const [space, { min, max }] = [new Uint8Array(LARGEST_BLOCK), box];
  let count = 0;
  for (const block of index.search(box)) {
    const { position } = (await peekBlock(index.refOf(block), space)).columns;
    for (let at = 0; at < position.length; at += 3) {
      const isInPlan =
        position[at] >= min[0] && position[at] <= max[0] && position[at + 1] >= min[1] && position[at + 1] <= max[1];
      if (isInPlan && position[at + 2] >= min[2] && position[at + 2] <= max[2]) count++;
    }
  }
  return count;
}

/** In spacings: how nearly the neighbours share the probe's column and row, in an image that `project` makes. */
function misfitOfGrid(samples: Sample[], project: (place: Vector, axis: number, depth: number) => number): number {
  const misfits = samples.map(({ place, neighbours, spacing }) => {
    const others = neighbours.map(({ offset }) => offset.map((value, axis) => value + place[axis]) as Vector);
    const nearest = (axis: number): number =>
      Math.min(...others.map((other) => Math.abs(project(other, axis, place[2]) - place[axis])));
    return Math.max(nearest(0), nearest(1)) / spacing;
  });
  return quantile(misfits, 0.75);
}

/** A depth image in its camera's frame: seen from the origin along z, its points lie in rows and columns. */
export async function looksLikeDepthImage({ samples, index }: Survey & { index: BlockIndex }): Promise<boolean> {
  const side = Math.sign(samples[0].place[2]);
  if (!samples.every(({ place: [x, y, z] }) => Math.hypot(x, y) <= WIDEST_FIELD * side * z)) return false;
  // Pixels without a depth are often left at the origin.
  if ((await countIn(index, around([0, 0, 0], 0))) > samples.length / 4) return true;
  const inPerspective = misfitOfGrid(samples, (place, axis, depth) => (place[axis] * depth) / place[2]);
  // A grid of heights has rows and columns too, but without the perspective.
  const inPlan = misfitOfGrid(samples, (place, axis) => place[axis]);
  const spreadOf = (values: number[]): number => quantile(values, 0.9) / quantile(values, 0.1);
  const pitches = samples.map(({ place, spacing }) => spacing / (side * place[2]));
  const hasEvenPitch = EVENER_PITCH * spreadOf(pitches) < spreadOf(samples.map(({ spacing }) => spacing));
  return (inPerspective < EXACT_GRID && inPerspective < inPlan) || (inPerspective < ROUNDED_GRID && hasEvenPitch);
}

/** Whether the points fill a volume, as those of a CT scan or a simulation do. */
export function looksSolid({ tally }: Survey): boolean {
  return tally.probes >= LEAST_PROBES && tally.shareOf(IS.band) < LEAST_IN_BANDS;
}
