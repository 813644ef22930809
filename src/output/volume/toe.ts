// The base under a heap: the rim's best plane, and a membrane that carries the rim's departures from it inwards.

import { solveByCholesky } from '../../math/dense.js';
import { PlaneFit } from '../../math/plane-fit.js';
import type { Corner } from '../../math/rings.js';
import { meanOf, quantile } from '../../math/statistics.js';
import { type Grid, interpolated, SLOPE_DAMPING } from './grid.js';
import type { Rim } from './rim.js';

/** Each station takes the median of itself and this many on each side, so a bush or a wheel on the rim does not count. */
const MEDIAN_REACH = 8;
/** Of a short rim: the most on each side, so that the median keeps the ground's own rise and fall. */
const MEDIAN_SHARE = 1 / 16;
/** Added to the system's diagonal. The membrane then follows the mean of a few stations, and not the noise of each. */
const SMOOTHING = 1;
/** In perimeters. So far off, the kernel's second term is all but constant within the outline. */
const FAR = 10;
/** In pixels. The membrane is smooth, so it is worked out at nodes this far apart. */
const NODE_STEP = 4;

export interface Toe {
  /** The places below count from here. */
  middle: Corner;
  plane: Pick<PlaneFit, 'height' | 'slopeX' | 'slopeY'>;
  stations: Corner[];
  weights: Float64Array;
  step: number;
  far: number;
  /** The root mean square of the rim's heights above its best plane. */
  unevenness: number;
}

/** The logarithm is harmonic. It is blunted within a step, and the far term makes it positive definite. */
function kernel({ step, far }: Pick<Toe, 'step' | 'far'>, [fromX, fromY]: Corner, x: number, y: number): number {
  const distance2 = (x - fromX) ** 2 + (y - fromY) ** 2;
  return Math.log((distance2 + far * far) / (distance2 + step * step));
}

function planeThrough(stations: Corner[], heights: number[]): Toe['plane'] {
  const fit = new PlaneFit();
  for (const [at, [x, y]] of stations.entries()) fit.add(x, y, heights[at]);
  const { height, slopeX, slopeY } = fit.solve(SLOPE_DAMPING);
  return { height, slopeX, slopeY };
}

function onPlane({ height, slopeX, slopeY }: Toe['plane'], [x, y]: Corner): number {
  return height + slopeX * x + slopeY * y;
}

function runningMedians(ring: number[]): number[] {
  const reach = Math.min(MEDIAN_REACH, Math.floor(MEDIAN_SHARE * ring.length));
  const wrapped = [...ring.slice(ring.length - reach), ...ring, ...ring.slice(0, reach)];
  return ring.map((_, at) => quantile(wrapped.slice(at, at + 2 * reach + 1), 0.5));
}

export function toeThrough(rim: Rim): Toe {
  const seen = rim.stations.filter((_, at) => !Number.isNaN(rim.heights[at]));
  const measured = rim.heights.filter((height) => !Number.isNaN(height));
  const middle = [0, 1].map((axis) => meanOf(seen.map((station) => station[axis]))) as Corner;
  const stations = seen.map(([x, y]): Corner => [x - middle[0], y - middle[1]]);
  const rough = planeThrough(stations, measured);
  const departures = stations.map((station, at) => measured[at] - onPlane(rough, station));
  const heights = runningMedians(departures).map((median, at) => median + onPlane(rough, stations[at]));
  const plane = planeThrough(stations, heights);
  const lengths = { step: rim.step, far: FAR * rim.step * rim.stations.length };
  const weights = Float64Array.from(stations, (station, at) => heights[at] - onPlane(plane, station));
  const size = stations.length;
  const matrix = new Float64Array(size * size);
  for (const [row, [x, y]] of stations.entries())
    for (let column = 0; column <= row; column++)
      matrix[row * size + column] = kernel(lengths, stations[column], x, y) + (row === column ? SMOOTHING : 0);
  solveByCholesky(matrix, weights, size);
  const unevenness = Math.sqrt(meanOf(departures.map((departure) => departure ** 2)));
  return { middle, plane, stations, weights, ...lengths, unevenness };
}

/** At the pixels' middles. */
export function toeHeights(toe: Toe, { west, south, width, height }: Grid): Float64Array {
  const { middle, plane, stations, weights } = toe;
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / NODE_STEP) + 1);
  const nodes = new Float64Array(columns * rows).map((_, node) => {
    const x = west + 0.5 + NODE_STEP * (node % columns) - middle[0];
    const y = south + 0.5 + NODE_STEP * Math.floor(node / columns) - middle[1];
    let sum = onPlane(plane, [x, y]);
    for (let at = 0; at < stations.length; at++) sum += weights[at] * kernel(toe, stations[at], x, y);
    return sum;
  });
  return new Float64Array(width * height).map((_, at) =>
    interpolated(nodes, columns, (at % width) / NODE_STEP, Math.floor(at / width) / NODE_STEP),
  );
}
