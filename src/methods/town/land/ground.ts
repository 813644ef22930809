// The ground, as a height at each node.

import { ROLE } from '../classes.js';
import type { Cloud } from '../cloud.js';
import { blurred, filledMeans, sampled } from '../raster.js';
import { NODES, type Scale, SIDE } from '../scale.js';
import { addSlopes } from './slopes.js';
import type { Surroundings } from './surroundings.js';

/** The weight of points that settles a node's height by itself. One point right there has 1. */
const ENOUGH = 0.15;
/** In metres: the noise of a survey's heights. */
const GRAIN = 0.05;
/** In metres, and at least in voxels: where points count as ground, from the rough terrain and then from a first fit. */
const BAND = { below: [1.5, 1], above: [0.3, 0.3], near: [0.2, 0.25] } as const;
/** On a slope the lowest point of a square lies below its middle, by about this share of the rise across it. */
const SAG = 0.6;

export function groundAt(ground: Float32Array, x: number, y: number): number {
  return sampled(ground, SIDE, x, y);
}

/** Of the ground points' heights over `before`, shared among the four nearest nodes. */
function sumHeights(
  { count, x, y, z, roles }: Cloud,
  before?: Float32Array,
): [sums: Float32Array, weights: Float32Array] {
  const [sums, weights] = [new Float32Array(NODES), new Float32Array(NODES)];
  for (let point = 0; point < count; point++) {
    const u = x[point];
    const v = y[point];
    if (roles[point] !== ROLE.ground || u < 0 || v < 0 || u >= SIDE - 1 || v >= SIDE - 1) continue;
    const height = z[point] - (before ? groundAt(before, x[point], y[point]) : 0);
    for (let corner = 0; corner < 4; corner++) {
      const node = ((v | 0) + (corner >> 1)) * SIDE + (u | 0) + (corner & 1);
      const weight = (1 - Math.abs(u - (u | 0) - (corner & 1))) * (1 - Math.abs(v - (v | 0) - (corner >> 1)));
      sums[node] += weight * height;
      weights[node] += weight;
    }
  }
  return [sums, weights];
}

function markGround({ count, x, y, z, roles }: Cloud, isGround: (x: number, y: number, z: number) => boolean): void {
  for (let point = 0; point < count; point++)
    if (roles[point] === ROLE.unknown && isGround(x[point], y[point], z[point])) roles[point] = ROLE.ground;
}

/** A mean rounds kerbs off. Adding what it missed brings them back. */
function sharpen(ground: Float32Array, sums: Float32Array, weights: Float32Array): void {
  for (let node = 0; node < NODES; node++) ground[node] += sums[node] / (weights[node] + ENOUGH);
}

/** Smooths away what is less than `grain`, and keeps what is much more. */
function withoutGrain(ground: Float32Array, grain: number): Float32Array {
  const smooth = blurred(ground, 1);
  for (let node = 0; node < NODES; node++) {
    const detail = ground[node] - smooth[node];
    smooth[node] += (detail * detail * detail) / (detail * detail + grain * grain);
  }
  return smooth;
}

/** Where the survey has no ground class, it also gives points that role. */
export function findGround(
  cloud: Cloud,
  { knows, terrainAt }: Surroundings,
  scale: Scale,
  isThick = false,
): Float32Array {
  if (!knows.ground) {
    const [below, above, near] = [scale.of(...BAND.below), scale.of(...BAND.above), scale.of(...BAND.near)];
    markGround(cloud, (x, y, z) => {
      const height = z - terrainAt(x, y);
      const slope =
        Math.abs(terrainAt(x + 2, y) - terrainAt(x - 2, y)) + Math.abs(terrainAt(x, y + 2) - terrainAt(x, y - 2));
      return height > -below && height < above + SAG * slope;
    });
    if (!isThick) addSlopes(cloud, scale);
    const first = filledMeans(...sumHeights(cloud), ENOUGH);
    markGround(cloud, (x, y, z) => Math.abs(z - groundAt(first, x, y)) < near);
  }
  const ground = filledMeans(...sumHeights(cloud), ENOUGH);
  if (isThick) return blurred(ground, 2);
  sharpen(ground, ...sumHeights(cloud, ground));
  return withoutGrain(ground, scale.of(GRAIN));
}
