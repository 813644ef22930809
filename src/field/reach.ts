// How far each stage looks, in voxels. The sum is a tile's margin.

import { APRON } from '../core/kernel-constants.js';
import { BRICK, type Margin } from '../core/lattice.js';
import type { Settings } from '../core/settings.js';

/** In base supports. */
const WIDEST_SUPPORT = 8;
/** In base supports. Where points are sparser than this allows for, edges are rounded. */
const EDGE_REACH = 5;
/** What a steep face sees of its surroundings: voxels to the sides, and whole bricks above and below. */
const SKYLINE: Margin = { plan: 16, height: 3 * BRICK };

/** A point's own voxel has a centre, unless thinning has moved that or left it out. */
export function lookupMargin({ smooth, voxel }: Settings): Margin {
  const reach = 3 + Math.ceil((1.5 * smooth) / voxel);
  return { plan: reach, height: reach };
}

export function widestSupport({ voxel, support, widest = WIDEST_SUPPORT }: Settings & { widest?: number }): number {
  return (widest * support) / voxel;
}

/** How far from a point the surface can be changed by its centre. */
export function fieldReach(settings: Settings): number {
  return widestSupport(settings) + APRON;
}

export function meshMargin(settings: Settings): Margin {
  const countingNeighbours = widestSupport(settings);
  const reach = Math.ceil(fieldReach(settings) + countingNeighbours) + 1;
  return { plan: reach, height: reach };
}

/** Where levels meet, a tile also has surface from the next coarser level's centres. */
export function seamReach(settings: Settings): number {
  return Math.ceil(2 * (fieldReach(settings) + APRON));
}

/** All that such a tile depends on. */
export function seamMargin(settings: Settings): Margin {
  const reach = 2 * meshMargin(settings).plan + BRICK;
  return { plan: reach, height: reach };
}

/**
 * Enough for a tile whose surroundings are dense. The kernel judges density in cubes of 8 voxels, so it needs whole ones,
 * and a dense centre then looks for neighbours within twice the support.
 */
export function denseMargin(settings: Settings): Margin {
  const reach = Math.max(
    8 * Math.ceil(fieldReach(settings) / 8),
    Math.ceil(fieldReach(settings) + (2 * settings.support) / settings.voxel),
  );
  return { plan: reach, height: reach };
}

/** In voxels: the smoothing radius that only a thick band gets. */
const THICK = 4.3;

/** In a thick band from the air, a wall cannot be told from strays. As heights, it all becomes one sheet without flaps. */
export function isThinnedToHeights({ orient, smooth, voxel }: Settings): boolean {
  return orient === 'up' && smooth > THICK * voxel;
}

/** How far a centre at an edge looks for its face. Noise hides edges, and from the air the faces are too small. */
export function edgeReach({ smooth, orient, support, voxel }: Settings): number {
  return smooth > 0 || orient === 'up' ? 0 : (EDGE_REACH * support) / voxel;
}

export function normalsMargin(settings: Settings, propagates: boolean): Margin {
  const fitting = Math.ceil(widestSupport(settings) + edgeReach(settings)) + 1;
  // Normal groups are also found in the bricks next to the tile, so that it can vote on them.
  if (propagates) return { plan: BRICK + fitting, height: BRICK + fitting };
  return { plan: Math.max(fitting, SKYLINE.plan), height: Math.max(fitting, SKYLINE.height) };
}

/** In voxels: a ring round a tile that holds the cells of all vertices which end up in the tile. */
export const NARROW_RING = 8;

/** For a tile that is meshed with a ring round it. */
export function marginWithRing(settings: Settings, ring: number): Margin {
  const reach = meshMargin(settings).plan + ring;
  return { plan: reach, height: reach };
}
