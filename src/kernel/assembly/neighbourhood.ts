// Doubles each centre's radius until a stage is content with the neighbours within it.

import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt, UNSETTLED } from './centres';
import { addQuery, clearQueries, collectForQueries, nextGroup, queryCount, selectForFour } from './queries';
import { laneOf, meanIn, planeIn, shapes } from './shapes';
import { tile } from './tile';
import { inner, intAt, lengthOf } from './vectors';

/** The crowding of about twelve neighbours on a surface. */
export const ENOUGH: f32 = 6;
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

/** Looks at up to four queries from `place` on, and gives a weight to each centre that it settles. */
type Settler = (place: i32, lanes: i32, radius: f32, brick: Brick) => void;

export function isSparse(brick: Brick, centre: Centre): bool {
  const bin = ((i32(centre.x) >> 2) & 6) + 8 * ((i32(centre.y) >> 2) & 6) + 64 * ((i32(centre.z) >> 2) & 6);
  let count = 0;
  for (let row = 0; row < 4; row++) {
    const first = bin + 8 * (row & 1) + 64 * (row >> 1);
    count += intAt(brick.bins, first + 2) - intAt(brick.bins, first);
  }
  return count < DENSE_BLOCK;
}

/** The widest that the centre's radius may grow. Knowing it unseen spares most of a tile's margin any work. */
export function limitOf(brick: Brick, centre: Centre): f32 {
  return isSparse(brick, centre) ? tile.widestSupport : 2 * tile.support;
}

export function spansSurface(lane: i32): bool {
  return laneOf(shapes.crowding, lane) >= ENOUGH && laneOf(shapes.spread, lane) >= LEAST_SPREAD;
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

/** Returns false if no centre was left to try. */
function tryRadius(brick: Brick, radius: f32, settle: Settler): bool {
  clearQueries();
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    if (centre.weight === UNSETTLED) addQuery(changetype<usize>(centre), centre.x, centre.y, centre.z, radius);
  }
  if (queryCount === 0) return false;
  collectForQueries(brick);
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    for (let place = 0; place < size; place += 4) {
      selectForFour(place);
      settle(place, min(4, size - place), radius, brick);
    }
  }
  return true;
}

/** Offers every unsettled centre to `settle`, which must take it once the radius is at its limit. */
export function settleCentres(settle: Settler): void {
  for (let rank = 0; rank < brickCount; rank++) {
    for (let radius = tile.support; tryRadius(brickInOrder(rank), radius, settle); )
      radius = min<f32>(radius * 2, tile.widestSupport);
  }
}
