// How far each stage looks, in voxels. The sum is a tile's margin.

import type { Settings } from '../../core/settings.js';

/** Nodes that a brick evaluates beyond its sides. */
const APRON = 2;
/** In base supports. */
const WIDEST_SUPPORT = 2;

export function widestSupport({ voxel, support }: Settings): number {
  return (WIDEST_SUPPORT * support) / voxel;
}

/** How far from a point the surface can be changed by its centre. */
export function fieldReach(settings: Settings): number {
  return widestSupport(settings) + APRON;
}

export function marginOf(settings: Settings): number {
  const countingNeighbours = widestSupport(settings);
  return Math.ceil(fieldReach(settings) + countingNeighbours) + 1;
}
