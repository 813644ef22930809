// How thick the band of points is that stands for the surface. Photogrammetry and overlapping passes make bands so thick
// that a few neighbours fill a ball, so the radius grows until the band is seen whole.

import type { Vector } from '../core/bounds.js';
import { meanOf, quantile, shareOf } from '../math/statistics.js';
import { dot, planeNormal, tangentsOf } from '../math/vectors.js';
import type { BlockIndex } from '../store/block-index.js';
import { type Nearby, pointsWithin, type Sample } from './neighbours.js';

/** In spacings. */
const RADII = [6, 10, 20];
/** In radii: points that scatter less about their plane are a band. Those that fill the ball scatter by 0.45. */
const FLAT = 0.22;
const FLAT_IF_DOUBLED = 0.36;
const MOST_COMPARED = 24;
const LEAST_POINTS = 24;
/** Probes for a first look, and for a second if that finds two sheets in some. */
const GLANCE = { probes: 12, doubled: 2 };
export const BAND_PROBES = 48;
/** The share of the probes that must show one gap. Foliage over ground shows gaps of all widths. */
const LEAST_DOUBLED = 0.2;
/** In gaps. Between two sheets, a step is near 0 or near the gap: few lie in between. */
const TWO_SHEETS = { within: 0.2, between: [0.3, 0.7], mostBetween: 0.1 };
/** How far a probe's gap may be from the usual one, as a share of it. */
const GAP_SPREAD = 0.3;
/** The upward part of a normal that is too steep for terrain. */
const STEEP = 0.5;
/** A plate is double everywhere, and passes at less than this share of the probes. */
const MOST_DOUBLED = 0.8;

export interface Band {
  sample: Sample;
  /** The standard deviation across it. Creases and curves do not count. */
  thickness: number;
  normal: Vector;
  /** If it is two sheets with nothing between: how far apart they are. Otherwise 0. */
  gap: number;
  /** Whether its points tell which way they face. */
  isSided: boolean;
}

/** The differences in height between points in the middle and those that are next to them in plan. */
function stepsIn(offsets: Vector[], normal: Vector): number[] {
  const [us, vs, heights] = [...tangentsOf(normal), normal].map((axis) => offsets.map((offset) => dot(offset, axis)));
  const asides = us.map((u, at) => u * u + vs[at] * vs[at]);
  const middle = [...us.keys()].sort((a, b) => asides[a] - asides[b]).slice(0, MOST_COMPARED);
  return middle.map((own) => {
    let [next, least] = [own, Infinity];
    for (let other = 0; other < us.length; other++) {
      const apart = (us[other] - us[own]) ** 2 + (vs[other] - vs[own]) ** 2;
      if (other !== own && apart < least) [next, least] = [other, apart];
    }
    return Math.abs(heights[next] - heights[own]);
  });
}

/** About half of the steps go from one sheet to the other, so a high quantile is the gap and a low one is within a sheet. */
function gapIn(steps: number[], spacing: number): number {
  const gap = quantile(steps, 0.85);
  const [low, high] = TWO_SHEETS.between.map((share) => share * gap);
  const areClean = quantile(steps, 0.3) < TWO_SHEETS.within * gap;
  const areApart = shareOf(steps, (step) => step > low && step < high) < TWO_SHEETS.mostBetween;
  return gap > spacing && areClean && areApart ? gap : 0;
}

/** Without the far side of a thin wall. */
function facingAlike(points: Nearby[]): Vector[] {
  const normal = planeNormal(points.map(({ offset }) => offset));
  const sideOf = ({ facing }: Nearby): number => (facing ? dot(facing, normal) : 0);
  return points.filter((point) => sideOf(point) * sideOf(points[0]) >= 0).map(({ offset }) => offset);
}

/** Undefined where the points fill a volume, or at a corner. */
async function bandAt(index: BlockIndex, sample: Sample, radii: number[]): Promise<Band | undefined> {
  const { place, spacing } = sample;
  for (const radius of radii.map((spacings) => spacings * spacing)) {
    const points = await pointsWithin(index, place, radius);
    const offsets = facingAlike(points);
    if (offsets.length < LEAST_POINTS) continue;
    const normal = planeNormal(offsets);
    const heights = offsets.map((offset) => dot(offset, normal));
    const middle = meanOf(heights);
    const scatter = Math.sqrt(meanOf(heights.map((height) => (height - middle) ** 2))) / radius;
    if (scatter > FLAT_IF_DOUBLED) continue;
    const steps = stepsIn(offsets, normal);
    const gap = gapIn(steps, spacing);
    if (scatter > FLAT && gap === 0) continue;
    return {
      // The mean difference of two normal variables is 2/√π of their deviation.
      thickness: (meanOf(steps) * Math.sqrt(Math.PI)) / 2,
      sample,
      normal,
      gap,
      isSided: points[0].facing !== undefined,
    };
  }
  return undefined;
}

export async function bandsAt(index: BlockIndex, samples: Sample[], radii = RADII): Promise<Band[]> {
  const bands: (Band | undefined)[] = [];
  for (const sample of samples.slice(0, BAND_PROBES)) bands.push(await bandAt(index, sample, radii));
  return bands.filter((band) => band !== undefined);
}

/**
 * Two sheets whose sides are unknown could be a thin plate. They are passes if they are terrain: level, and either single
 * in places, or without the rim that a plate has.
 */
function arePasses(doubled: Band[], bands: Band[], samples: Sample[]): boolean {
  const isSteep = (normal: Vector): boolean => Math.abs(normal[2]) < STEEP;
  const steep = shareOf(samples, ({ neighbours }) => isSteep(planeNormal(neighbours.map(({ offset }) => offset))));
  const isTerrain =
    bands.every(({ normal }) => !isSteep(normal)) && (steep === 0 || doubled.length < MOST_DOUBLED * bands.length);
  return isTerrain || doubled.every(({ isSided }) => isSided);
}

function withUsualGap(bands: Band[]): Band[] {
  const usual = quantile(
    bands.flatMap(({ gap }) => gap || []),
    0.5,
  );
  return bands.filter(({ gap }) => Math.abs(gap - usual) < GAP_SPREAD * usual);
}

/** How far apart overlapping passes lie, or 0. */
export async function gapOfPasses(index: BlockIndex, samples: Sample[]): Promise<number> {
  const glance = await bandsAt(index, samples.slice(0, GLANCE.probes), RADII.slice(0, 1));
  if (withUsualGap(glance).length < GLANCE.doubled) return 0;
  const bands = await bandsAt(index, samples, RADII.slice(0, 2));
  const doubled = withUsualGap(bands);
  const arePlenty = doubled.length >= LEAST_DOUBLED * BAND_PROBES;
  return arePlenty && arePasses(doubled, bands, samples) ? meanOf(doubled.map(({ gap }) => gap)) : 0;
}
