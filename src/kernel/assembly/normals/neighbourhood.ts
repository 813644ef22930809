// What the neighbours of a centre say of it, once their shape is measured.

import { Brick } from '../bricks';
import { CENTRE_BYTES, Centre } from '../centres';
import { laneOf, meanIn, planeIn, shapes } from '../shapes';
import { tile } from '../tile';
import { inner, intAt, lengthOf } from '../vectors';

/** The weight of a centre and about twelve neighbours on a surface. */
const ENOUGH: f32 = 7;
/** Below this spread the neighbours lie along one scan line, which says nothing of the surface. */
const LEAST_SPREAD: f32 = 0.12;
/** Neighbours that are no rougher than this lie in a plane. */
const PLANAR: f32 = 0.025;
/** In radii: a centre this far above its neighbours' plane, or this far from their mean if they have none, is apart from them. */
const HOVERING: f32 = 0.22;
const ASIDE: f32 = 0.36;
/** The neighbours of a cube's corner all lie to one side of it, by 0.4. */
const CORNER_ASIDE: f32 = 0.5;
/** Sparse neighbours that are rougher than this fill a volume. */
const STREWN: f32 = 0.075;
/** With this many centres in its block of 8³ voxels a centre is not sparse, and its radius doubles once at most. */
const DENSE_BLOCK: i32 = 32;

export function isSparse(brick: Brick, centre: Centre): bool {
  const x = i32(centre.x) >> 3;
  const y = i32(centre.y) >> 3;
  const z = i32(centre.z) >> 3;
  const first = 8 * ((x & 1) | ((y & 1) << 1) | ((z & 1) << 2)) + 64 * ((x >> 1) | (y & 2) | ((z & 2) << 1));
  return intAt(brick.bins, first + 8) - intAt(brick.bins, first) < DENSE_BLOCK * <i32>CENTRE_BYTES;
}

/** The coarsest tier that the centre may be fitted on. */
export function lastTierOf(brick: Brick, centre: Centre): i32 {
  return isSparse(brick, centre) ? tile.topTier : tile.finestTier + 1;
}

export function spansSurface(lane: i32): bool {
  return laneOf(shapes.total, lane) >= ENOUGH && laneOf(shapes.spread, lane) >= LEAST_SPREAD;
}

/**
 * Whether a centre that had to look this far for neighbours is no part of what they make:
 * it hovers over their surface, or is one of some points strewn through space.
 */
export function isOutlier(lane: i32, radius: f32, mayBeCorner: bool): bool {
  const mean = meanIn(lane);
  const roughness = laneOf(shapes.roughness, lane);
  const height = abs(inner(mean, planeIn(lane)));
  if (roughness < PLANAR ? height > HOVERING * radius : lengthOf(mean) > (mayBeCorner ? CORNER_ASIDE : ASIDE) * radius)
    return true;
  return radius > 2 * tile.support && roughness > STREWN;
}
