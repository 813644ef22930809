// A depth camera rounds its depths to steps.

import { AXES } from '../core/bounds.js';
import { quantile } from '../math/statistics.js';
import type { Sample } from './neighbours.js';

/** Coordinates are stepped if the probes and their neighbours have this many values, and fewer than one for most probes. */
const LEVELS = { least: 20, mostPerProbe: 0.75 };
/** In spacings. Points on a grid have steps of one, and separate floors have steps of very many. */
const DEPTH_STEP = { least: 2, most: 12 };

/** 0 if no axis has such steps. */
export function stepOfDepths(samples: Sample[], spacing: number): number {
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
  return Math.max(...steps);
}
