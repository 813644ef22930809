// Sets of the 27 bricks round one, and of that itself. The brick at (x, y, z) from the lowest has bit x + 3y + 9z.

import { REFINED } from '../../core/kernel-constants';
import { APRON, BRICK } from './lattice';

/** The host's map of levels. `coarser` counts levels up from the tile's. */
export declare function rolesOf(coarser: i32, x: i32, y: i32, z: i32): i32;

export const ALL_AROUND: i32 = (1 << 27) - 1;
export const MIDDLE: i32 = 1 << 13;
/** The lowest nine along each axis. */
export const LOW_X: i32 = 0x1249249;
export const LOW_Y: i32 = 0x01c0e07;
export const LOW_Z: i32 = 0x00001ff;

export function aroundWith(roles: i32, coarser: i32, x: i32, y: i32, z: i32): i32 {
  let found = 0;
  for (let bit = 0; bit < 27; bit++) {
    if (rolesOf(coarser, x - 1 + (bit % 3), y - 1 + ((bit / 3) % 3), z - 1 + bit / 9) & roles) found |= 1 << bit;
  }
  return found;
}

export function unrefinedAround(coarser: i32, x: i32, y: i32, z: i32): i32 {
  return aroundWith(REFINED, coarser, x, y, z) ^ ALL_AROUND;
}

/** The bricks that hold some of the nodes from `first` to `last` along an axis. `stride` is a step along it, in bits. */
export function holdersOf(first: i32, last: i32, lowest: i32, stride: i32): i32 {
  const low = first < APRON ? lowest : 0;
  const middle = last >= APRON && first < APRON + BRICK ? lowest << stride : 0;
  return low | middle | (last >= APRON + BRICK ? lowest << (2 * stride) : 0);
}

/** Whether one of the bricks holds a corner of the cell. */
export function holdsCorner(bricks: i32, x: i32, y: i32, z: i32): bool {
  return (bricks & holdersOf(x, x + 1, LOW_X, 1) & holdersOf(y, y + 1, LOW_Y, 3) & holdersOf(z, z + 1, LOW_Z, 9)) !== 0;
}

function gapTo(side: i32, offset: f32): f32 {
  return side === 0 ? offset : side === 2 ? f32(BRICK) - offset : 0;
}

/** From a place in the middle brick to the nearest of the bricks, along the worst axis. At most a brick's side. */
export function distanceToBricks(bricks: i32, x: f32, y: f32, z: f32): f32 {
  if (bricks & MIDDLE) return 0;
  let least = f32(BRICK);
  for (let rest = bricks; rest !== 0; rest &= rest - 1) {
    const bit = ctz(rest);
    least = min(least, max(gapTo(bit % 3, x), max(gapTo((bit / 3) % 3, y), gapTo(bit / 9, z))));
  }
  return least;
}
