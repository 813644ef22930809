// What the survey's probes say about how a scan was made.

import { around, type Bounds, longestSide, type Vector } from '../core/bounds.js';
import { meanOf, quantile, shareOf } from '../math/statistics.js';
import { planeNormal } from '../math/vectors.js';
import { LARGEST_BLOCK, peekBlock } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Tally } from '../store/store.js';
import { BAND_PROBES } from './bands.js';
import { LEAST_NEIGHBOURS, type Sample } from './neighbours.js';
import { scatterOf } from './noise.js';
import type { Survey } from './survey.js';

/** In spacings: the scatter of a probe's neighbours on a surface that is not foliage. */
const SMOOTH = 0.2;
/** In metres or feet. */
const LEAST_LAND = 30;
/** In metres or feet. No survey from the air has closer points. */
export const FINEST_AIRBORNE = 0.04;

/** Of the logarithm of the spacing against that of the range. A tripod has a slope of 1, less where walls are near. */
const THINNING = { leastProbes: 100, leastSpread: 0.1, slope: 0.5, nearSlope: 0.3, correlation: 0.7 };

/** The upward parts of the normals of walls, and of surface that could be a ceiling. */
const [WALL, LEVEL] = [0.4, 0.7];
const SKY_PROBES = 40;
/** The column under a probe, in spacings. It starts below the surface's own slope, and so many times the noise lower still. */
const BELOW = { reach: 1.2, depth: 3, inNoise: 8 };
/** A survey's spacing varies less than this between the quartiles, and that share of its points are ground or later returns. */
const SURVEY = { mostSpread: 3, leastFromAbove: 0.02 };
/** With a smaller share of the probes on smooth surface, the scan is foliage and tells nothing of walls. */
const LEAST_SMOOTH = 0.1;
/** The shares of walls and of ceilings that a scan from above can have. Oblique looks see some walls, and under eaves. */
const MOST_IN_SURVEY = { walls: 0.3, ceilings: 0.15 };
const MOST_IN_OTHERS = { walls: 0.08, ceilings: 0.08 };

/** The tangent of the widest half-angle that a depth camera has. */
const WIDEST_FIELD = 2;
/** In spacings: the misfit of rows and columns that were computed, and of those whose coordinates were then rounded. */
const EXACT_GRID = 0.02;
const ROUNDED_GRID = 0.1;
/** In a depth image, spacing over depth is at least this much more even than spacing alone. */
const EVENER_PITCH = 1.1;

/** With a smaller share of the probes in a band, the points fill a volume. */
const LEAST_IN_BANDS = 0.15;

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
  // A dense scan that lies amid a sparse one also thins out, but in one step.
  const isGradual = lineThrough(pairs.slice(0, (2 * pairs.length) / 3)).slope > THINNING.nearSlope;
  return spread > THINNING.leastSpread && slope > THINNING.slope && correlation > THINNING.correlation && isGradual;
}

export function isLand(bounds: Bounds): boolean {
  return longestSide(bounds) >= Math.max(LEAST_LAND, 2 * (bounds.max[2] - bounds.min[2]));
}

/** The probes that lie on smooth surface, with its normal either way up. */
export function smoothSamples({ samples, noise }: Survey): { sample: Sample; normal: Vector }[] {
  return (
    noise.bands ??
    samples
      .filter(
        ({ neighbours, spacing }) =>
          neighbours.length >= LEAST_NEIGHBOURS && scatterOf(neighbours, false) < SMOOTH * spacing,
      )
      .map((sample) => ({ sample, normal: planeNormal(sample.neighbours.map(({ offset }) => offset)) }))
  );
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

/** A smooth surface hides what is under it from the sky, so one with points below was seen from elsewhere. */
async function isCeiling(index: BlockIndex, { place: [x, y, z], spacing }: Sample, noise: number): Promise<boolean> {
  const reach = BELOW.reach * spacing;
  const top = z - BELOW.depth * spacing - BELOW.inNoise * noise;
  return (await countIn(index, { min: [x - reach, y - reach, -Infinity], max: [x + reach, y + reach, top] })) > 1;
}

/** Whether all of the scan was seen from above: it has few walls and no ceilings. A survey of land may have more of both. */
export async function looksSeenFromAbove(scan: Survey & Tally & { index: BlockIndex }): Promise<boolean> {
  const { samples, index, kept, fromAbove, spacing, noise } = scan;
  const spacings = samples.map((sample) => sample.spacing);
  const isEven = quantile(spacings, 0.75) < SURVEY.mostSpread * quantile(spacings, 0.25);
  const isSurvey =
    (fromAbove > SURVEY.leastFromAbove * kept || isLand(index.bounds)) && isEven && spacing > FINEST_AIRBORNE;
  const most = isSurvey ? MOST_IN_SURVEY : MOST_IN_OTHERS;
  const smooth = smoothSamples(scan);
  if (smooth.length < LEAST_SMOOTH * samples.length) return isSurvey;
  if (shareOf(smooth, ({ normal }) => Math.abs(normal[2]) < WALL) > most.walls) return false;
  const ceilings: boolean[] = [];
  for (const { sample } of smooth.filter(({ normal }) => Math.abs(normal[2]) > LEVEL).slice(0, SKY_PROBES))
    ceilings.push(await isCeiling(index, sample, noise.position));
  // The canopy of a forest is a noisy band with the ground below it.
  return (isSurvey && noise.position > 0) || shareOf(ceilings, Boolean) <= most.ceilings;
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
export function looksSolid({ noise: { bands }, samples }: Survey): boolean {
  return bands !== undefined && samples.length >= BAND_PROBES && bands.length < LEAST_IN_BANDS * BAND_PROBES;
}
