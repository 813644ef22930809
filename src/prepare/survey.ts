// Measures the scan around its probes. Nothing here depends on the order of the points.

import type { BlockIndex } from '../store/block-index.js';
import type { Probe } from '../store/probes.js';
import { findNeighbours } from './neighbours.js';

const NEIGHBOURS = 12;

export interface Survey {
  /** The median side of the square of surface that a point stands for. 0 if all points coincide. */
  spacing: number;
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export async function surveyStore(index: BlockIndex, probes: Probe[]): Promise<Survey> {
  const places = probes.map((probe) => probe.position);
  const neighbourhoods = await findNeighbours(index, places, NEIGHBOURS);
  const spacings = neighbourhoods.map((found) =>
    Math.sqrt(((found.at(-1)?.distance2 ?? 0) * Math.PI) / Math.max(1, found.length)),
  );
  return { spacing: median(spacings) };
}
