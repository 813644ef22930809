// Measures the scan around its probes. Nothing here depends on the order of the points.

import { quantile } from '../math/statistics.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Probe } from '../store/probes.js';
import { findNeighbours, type Sample } from './neighbours.js';
import { measureNoise, type Noise } from './noise.js';
import { gapOfLines } from './scan-lines.js';

const NEIGHBOURS = 12;
/** The spacing that a gap between scan lines counts as. Supports then widen enough to span it. */
const SPACINGS_IN_LINE_GAP = 5;

export interface Survey {
  /** The median side of the square of surface that a point stands for. 0 if all points coincide. */
  spacing: number;
  samples: Sample[];
  noise: Noise;
  /** Whether all points lie along one line. */
  isLine: boolean;
}

export async function surveyStore(index: BlockIndex, probes: Probe[]): Promise<Survey> {
  const places = probes.map((probe) => probe.position);
  const samples = (await findNeighbours(index, places, NEIGHBOURS)).map((neighbours, at): Sample => {
    const spacing = Math.sqrt(((neighbours.at(-1)?.distance2 ?? 0) * Math.PI) / Math.max(1, neighbours.length));
    return { place: places[at], neighbours, spacing };
  });
  const spacing = quantile(
    samples.map((sample) => sample.spacing),
    0.5,
  );
  const gap = await gapOfLines(index, samples);
  const isLine = gap === Infinity;
  if (isLine || gap <= SPACINGS_IN_LINE_GAP * spacing)
    return { spacing, samples, noise: await measureNoise(index, samples), isLine };
  return { spacing: gap / SPACINGS_IN_LINE_GAP, samples, noise: { position: 0, inNormals: false }, isLine };
}
