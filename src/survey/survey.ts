// Finds what is typical of the scan, around its probes. Nothing here depends on the order of the points.

import { magnitude } from '../core/bounds.js';
import { tileOfBrick } from '../core/brick-marks.js';
import { areaOf, areaOfTile, Region } from '../core/region.js';
import { rounded } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import { meanOf, quantile } from '../math/statistics.js';
import { dot, planeNormal } from '../math/vectors.js';
import { tallyOfAll } from '../places/districts.js';
import { probeBricks } from '../places/probes.js';
import { smoothingFor } from '../places/smoothing.js';
import { FEW_IN_BANDS, Tally } from '../places/tally.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Probe } from '../store/probes.js';
import { stepOfDepths } from './depth-steps.js';
import { findNeighbours, type Sample } from './neighbours.js';
import { gapOfLines } from './scan-lines.js';

const NEIGHBOURS = 12;
/** About as many vertices as points. A finer lattice finds no more detail. */
export const VOXEL_IN_SPACINGS = 1.4;
/** The spacing that a gap between scan lines counts as. Supports then widen enough to span it. */
const SPACINGS_IN_LINE_GAP = 5;
/** In the spacing of the densest tenth of the points: that of the sparsest tenth. Random samples have 1.5. */
const EVEN_SPREAD = 3;
/** In spacings: the scatter of a probe's neighbours on a surface that is not foliage, and the share of the probes that it takes to tell. */
const SMOOTH = { scatter: 0.15, leastShare: 0.05 };
/** Foliage has its points far apart, and must not coarsen the lattice of the surfaces beside it by more than this. */
const MOST_OVER_SMOOTH = 1.15;
/** The probes whose whole column of bricks is looked at. */
const COLUMNS = 24;
/** The thickness that a depth camera's rounding counts as. */
const THICKNESS_IN_STEPS = 0.6;
/** More bricks than the lattice has keys for would lie between the origin and the scan. */
const MOST_VOXELS_AWAY = 2 ** 30;

export interface Survey {
  /** The median side of the square of surface that a point stands for. 0 if all points coincide. */
  spacing: number;
  samples: Sample[];
  isEven: boolean;
  /** Whether all points lie along one line. */
  isLine: boolean;
  /** What the columns round the probes say. */
  tally: Tally;
  /** Of the typical band of points, and the radius that smooths it. Both are 0 if it is clean. */
  thickness: number;
  smooth: number;
  /** Whether that is of depths that were rounded to steps. Each step is perfectly flat, so no place shows it. */
  isStepped: boolean;
}

function isSmooth({ neighbours, spacing }: Sample): boolean {
  const offsets = neighbours.map(({ offset }) => offset);
  const normal = planeNormal(offsets);
  return meanOf(offsets.map((offset) => dot(offset, normal) ** 2)) < (SMOOTH.scatter * spacing) ** 2;
}

/** In voxels: that of a band which few probes see whole, and which needs a coarser voxel. Foliage has only thinner ones. */
function thickestOf(tally: Tally): number {
  const thickness = tally.thickness(tally.isSeenFromAbove, false, FEW_IN_BANDS);
  return thickness > 1 ? thickness : 0;
}

async function tallyOfColumns(job: Job, index: BlockIndex, samples: Sample[], spacing: number): Promise<Tally> {
  const voxel = rounded(VOXEL_IN_SPACINGS * spacing, 2);
  const places = samples.slice(0, COLUMNS).map(({ place }) => place);
  if (!(magnitude(index.bounds) < MOST_VOXELS_AWAY * voxel)) return new Tally();
  const region = new Region(places.map((place) => areaOf({ min: place, max: place })));
  const count = index.segments.reduce((sum, { points }) => sum + points, 0);
  const sided = { orient: 'sensor', fallback: 'up', usesSensors: true, distrustsGiven: false } as const;
  const probed = await probeBricks(job, { index, count, spacing }, { voxel, region }, { orientation: sided });
  return tallyOfAll(probed.only((key) => region.meets(areaOfTile(tileOfBrick(key), voxel))));
}

export async function surveyStore(job: Job, index: BlockIndex, probes: Probe[]): Promise<Survey> {
  const places = probes.map((probe) => probe.position);
  const samples = (await findNeighbours(index, places, NEIGHBOURS)).map((neighbours, at): Sample => {
    const spacing = Math.sqrt(((neighbours.at(-1)?.distance2 ?? 0) * Math.PI) / Math.max(1, neighbours.length));
    return { place: places[at], neighbours, spacing };
  });
  const spacings = samples.map((sample) => sample.spacing);
  const [dense, median, sparse] = [0.1, 0.5, 0.9].map((share) => quantile(spacings, share));
  const isEven = sparse <= EVEN_SPREAD * dense;
  const onSurfaces = samples.filter(isSmooth).map((sample) => sample.spacing);
  const mayCoarsen = isEven && onSurfaces.length >= SMOOTH.leastShare * samples.length;
  const nearest = mayCoarsen ? Math.min(median, MOST_OVER_SMOOTH * quantile(onSurfaces, 0.5)) : median;
  const gap = await gapOfLines(index, samples);
  const isLine = gap === Infinity;
  const spacing = isLine ? nearest : Math.max(nearest, gap / SPACINGS_IN_LINE_GAP);
  const voxel = VOXEL_IN_SPACINGS * spacing;
  const tally = await tallyOfColumns(job, index, samples, spacing);
  const step = spacing === nearest ? stepOfDepths(samples, spacing) : 0;
  const thickness = THICKNESS_IN_STEPS * step || voxel * (tally.thickness(tally.isSeenFromAbove) || thickestOf(tally));
  // A band that is thicker than the voxel coarsens it.
  const coarsened = Math.max(voxel, thickness);
  const smooth = thickness && coarsened * smoothingFor(thickness / coarsened);
  return { spacing, samples, isEven, isLine, tally, thickness, smooth, isStepped: step > 0 };
}
