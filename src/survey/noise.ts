// How far points and normals stray from the surface that their neighbours describe.

import { AXES } from '../core/bounds.js';
import { quantile, residualOf } from '../math/statistics.js';
import { DEGREE, dot, planeNormal, tangentsOf } from '../math/vectors.js';
import type { BlockIndex } from '../store/block-index.js';
import { type Band, bandsAt, gapOfPasses } from './bands.js';
import { findNeighbours, LEAST_NEIGHBOURS, type Neighbour, type Sample } from './neighbours.js';

export interface Noise {
  /** The standard deviation across the surface. 0 where it is too small to matter. */
  position: number;
  /** Whether points with given normals are too noisy to be used as they are. */
  inNormals: boolean;
  /** Where it is not 0: the bands at those probes that have one. */
  bands?: Band[];
}

const SAMPLES = 64;
const NEIGHBOURS = 48;
/** Coordinates are stepped if the probes and their neighbours have this many values, and fewer than one for most probes. */
const LEVELS = { least: 20, mostPerProbe: 0.75 };
/** In spacings. Points on a grid have steps of one, and separate floors have steps of very many. */
const DEPTH_STEP = { least: 2, most: 12 };
/** A little over the deviation of rounding, which is 0.29 steps. */
const NOISE_IN_STEPS = 0.4;
/** In the bands' thickness: more scatter than this is the far side of a thin wall, which only the bands leave out. */
const MOST_SIDED_SCATTER = 1.5;
/** In spacings. */
const TOLERABLE_NOISE = 0.15;
const TOLERABLE_SPIKES = 0.045;
/** Where neighbours' normals turn more than this, what looks like a spike is detail that has too few points. */
const WELL_SAMPLED = Math.cos(10 * DEGREE);
const TOLERABLE_COSINE = Math.cos(15 * DEGREE);

/** With `allowsCurves`, from a quadric, so that a tight bend does not pass for noise. */
export function scatterOf(neighbours: Neighbour[], allowsCurves: boolean): number {
  const offsets = neighbours.map(({ offset }) => offset);
  const normal = planeNormal(offsets);
  const [us, vs, heights] = [...tangentsOf(normal), normal].map((axis) => offsets.map((offset) => dot(offset, axis)));
  const curves = allowsCurves ? [us.map((u) => u * u), us.map((u, at) => u * vs[at]), vs.map((v) => v * v)] : [];
  return residualOf(heights, [us.map(() => 1), us, vs, ...curves]);
}

/** A depth camera rounds its depths to steps. Each step is perfectly flat, so no local fit can see that noise. */
function stepNoise(samples: Sample[]): number {
  const spacing = quantile(
    samples.map((sample) => sample.spacing),
    0.5,
  );
  const levelOf = (coordinate: number): number => (Math.round((1e4 * coordinate) / spacing) * spacing) / 1e4;
  const steps = AXES.map((axis) => {
    const values = samples.flatMap(({ place, neighbours }) =>
      neighbours.map(({ offset }) => levelOf(place[axis] + offset[axis])),
    );
    const levels = Float64Array.from(new Set(values)).sort();
    if (levels.length < LEVELS.least || levels.length > LEVELS.mostPerProbe * samples.length) return 0;
    const gaps = samples.map(({ place }) => {
      const at = levels.findIndex((level) => level >= levelOf(place[axis]));
      return Math.min(levels[at] - levels[at - 1] || Infinity, levels[at + 1] - levels[at] || Infinity);
    });
    const step = quantile(gaps, 0.7);
    return step > DEPTH_STEP.least * spacing && step < DEPTH_STEP.most * spacing ? step : 0;
  });
  return NOISE_IN_STEPS * Math.max(...steps);
}

/** Given normals are trusted as they are, so even a few points that stray would show. */
function isSpiky(samples: Sample[]): boolean {
  return (
    quantile(
      samples.map(({ neighbours, spacing }) => scatterOf(neighbours, true) / spacing),
      0.5,
    ) > TOLERABLE_SPIKES
  );
}

/** From the nearest neighbours, which understate a band that is thicker than they reach. */
async function nearScatter(index: BlockIndex, samples: Sample[]): Promise<number> {
  // Most scans are plainly clean from the few neighbours that are at hand. Creases and foliage fill the top of the range.
  const atHand = samples.map(({ neighbours, spacing }) => scatterOf(neighbours, false) / spacing);
  if (!(quantile(atHand, 0.25) > TOLERABLE_NOISE / 2)) return 0;
  const places = samples.map(({ place }) => place);
  const scatters = (await findNeighbours(index, places, NEIGHBOURS)).map((found) => scatterOf(found, true));
  const relative = scatters.map((scatter, at) => scatter / samples[at].spacing);
  return quantile(relative, 0.15) > TOLERABLE_NOISE ? quantile(scatters, 0.35) : 0;
}

export async function measureNoise(index: BlockIndex, allSamples: Sample[]): Promise<Noise> {
  const samples = allSamples.filter(({ neighbours }) => neighbours.length >= LEAST_NEIGHBOURS).slice(0, SAMPLES);
  const cosines = samples.flatMap(({ neighbours: [a, b] }) =>
    a.normal && b.normal ? Math.abs(dot(a.normal, b.normal)) : [],
  );
  const inNormals =
    quantile(cosines, 0.5) < TOLERABLE_COSINE || (quantile(cosines, 0.5) > WELL_SAMPLED && isSpiky(samples));
  const stepped = stepNoise(allSamples);
  if (stepped > 0) return { position: stepped, inNormals };
  const [scatter, gap] = [await nearScatter(index, samples), await gapOfPasses(index, samples)];
  if (scatter === 0 && gap === 0) return { position: 0, inNormals };
  const bands = await bandsAt(index, samples);
  const thicknesses = bands.map(({ thickness }) => thickness);
  const thickness = bands.length > 0 ? quantile(thicknesses, 0.4) : 0;
  const isSided = bands.length > 0 && bands.every((band) => band.isSided);
  return {
    position: Math.max(Math.min(scatter, isSided ? MOST_SIDED_SCATTER * thickness : Infinity), thickness, gap / 2),
    inNormals,
    bands,
  };
}
