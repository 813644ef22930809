// One lattice, anchored at the world's origin, so that new points move nothing. Its levels nest: each has twice the voxel
// of the one below, and every other of its nodes. `voxel` is always that of level 0, the base level.

import type { Bounds, Vector } from './bounds.js';
import { BRICK, STEP_BITS } from './kernel-constants.js';

export { BRICK };

/**
 * The lattice coordinate of the origin. Floors and walls at round coordinates would otherwise lie
 * exactly on lattice planes, where rounding decides every sign.
 */
export const PHASE = 7 / 16;

/** Brick keys run from −KEY_LIMIT to KEY_LIMIT: 170,000 km each way at a centimetre. */
export const KEY_LIMIT = 2 ** 29;

/** The bricks from `low` up to but not including `high`. In plan it is a square of the quadtree, or the half of one. */
export interface Tile {
  low: Vector;
  high: Vector;
  /** Default: 0. */
  level?: number;
}

/** What a tile needs around it, in whole voxels. */
export interface Margin {
  plan: number;
  height: number;
}

/** Positions are rounded to this many steps in a voxel. */
const STEPS = 2 ** STEP_BITS;

/** In base voxels. `**` is slow for a function that every point passes. */
export function scaleOf(level: number): number {
  return level < 0 ? 1 / (1 << -level) : 1 << level;
}

/** A coordinate in the level's voxels, rounded to the bit as the kernel does. */
export function latticePlace(coordinate: number, voxel: number, level = 0): number {
  const scale = scaleOf(level);
  return Math.floor(coordinate * (STEPS / (voxel * scale)) + ((PHASE / scale) * STEPS + 0.5)) / STEPS;
}

export function worldPlace(place: number, voxel: number, level = 0): number {
  return (place * scaleOf(level) - PHASE) * voxel;
}

export function brickOf(coordinate: number, voxel: number, level = 0): number {
  return Math.floor(latticePlace(coordinate, voxel, level) / BRICK);
}

/** For a place in voxels. */
export function holdsPlace({ low, high }: Tile, x: number, y: number, z: number): boolean {
  const isInPlan = x >= low[0] * BRICK && x < high[0] * BRICK && y >= low[1] * BRICK && y < high[1] * BRICK;
  return isInPlan && z >= low[2] * BRICK && z < high[2] * BRICK;
}

/** With a ring of bricks round it. */
export function grown({ low, high, level }: Tile): Tile {
  return { low: low.map((brick) => brick - 1) as Vector, high: high.map((brick) => brick + 1) as Vector, level };
}

/** The bricks of the next coarser level that hold the tile's. */
export function parentTile({ low, high, level = 0 }: Tile): Tile {
  return {
    low: low.map((brick) => brick >> 1) as Vector,
    high: high.map((brick) => (brick + 1) >> 1) as Vector,
    level: level + 1,
  };
}

/** Morton order in plan, then height. */
export function compareBricks(a: Vector, b: Vector): number {
  return (Math.clz32(a[1] ^ b[1]) <= Math.clz32(a[0] ^ b[0]) ? a[1] - b[1] : a[0] - b[0]) || a[2] - b[2];
}

/** A box in the world that holds the tile and its margin, with a little to spare for rounding. */
export function worldBox(
  { low, high, level }: Tile,
  voxel: number,
  { plan, height }: Margin = { plan: 0, height: 0 },
): Bounds {
  const reach = [plan + 0.01, plan + 0.01, height + 0.01];
  return {
    min: low.map((brick, axis) => worldPlace(brick * BRICK - reach[axis], voxel, level)) as Vector,
    max: high.map((brick, axis) => worldPlace(brick * BRICK + reach[axis], voxel, level)) as Vector,
  };
}

/** In bricks: its longer side in plan. */
export function widthOf({ low, high }: Tile): number {
  return Math.max(high[0] - low[0], high[1] - low[1]);
}

/** Its halves in brick order: in plan, or at one brick's width, by height. A single brick has none. */
export function splitTile({ low, high, level }: Tile): Tile[] {
  const [width, depth, height] = high.map((end, axis) => end - low[axis]);
  const axis = width === 1 ? 2 : Number(depth === width);
  if (axis === 2 && height === 1) return [];
  const middle = Math.floor((low[axis] + high[axis]) / 2);
  return [
    { low, high: high.with(axis, middle) as Vector, level },
    { low: low.with(axis, middle) as Vector, high, level },
  ];
}
