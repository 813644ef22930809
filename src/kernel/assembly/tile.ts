// What the host says about the tile in hand.

import { TileParameters } from '../records';
import { ALL_AROUND, aroundWith, rolesOf } from './around';
import { Brick } from './bricks';
import { APRON, BRICK } from './lattice';

export const tile = changetype<TileParameters>(memory.data(offsetof<TileParameters>(), 16));

export function isInBox(x: i32, y: i32, z: i32): bool {
  return x >= tile.lowX && x < tile.highX && y >= tile.lowY && y < tile.highY && z >= tile.lowZ && z < tile.highZ;
}

/** Whether the pass works on the brick, in this tile or another. */
export function passHolds(x: i32, y: i32, z: i32): bool {
  return tile.roles === 0 || (rolesOf(0, x, y, z) & tile.roles) !== 0;
}

export function tileHolds(x: i32, y: i32, z: i32): bool {
  return isInBox(x, y, z) && passHolds(x, y, z);
}

/** The bricks round this one that the pass works on. */
export function heldAround(brick: Brick): i32 {
  return tile.roles === 0 ? ALL_AROUND : aroundWith(tile.roles, 0, brick.x, brick.y, brick.z);
}

/** `scale` is 2 for a place on the next coarser level. */
export function toWorld(brick: i32, offset: f64, scale: f64 = 1): f64 {
  return ((f64(brick) * BRICK + offset) * scale - tile.phase) * tile.voxel;
}

function gapAlong(brick: i32, offset: f32, low: i32, high: i32): f32 {
  return max(f32(low - brick) * f32(BRICK) - offset, f32(brick - high) * f32(BRICK) + offset);
}

/** How far a place in a brick lies outside the tile, along the worst axis. The tile can count as `grown` by bricks at its upper sides. */
export function distanceToTile(brick: Brick, x: f32, y: f32, z: f32, grown: i32 = 0): f32 {
  if (tile.inset === 0 && isInBox(brick.x, brick.y, brick.z)) return 0;
  const inPlan = max(
    gapAlong(brick.x, x, tile.lowX, tile.highX + grown),
    gapAlong(brick.y, y, tile.lowY, tile.highY + grown),
  );
  return max<f32>(max(inPlan, gapAlong(brick.z, z, tile.lowZ, tile.highZ + grown)) + f32(tile.inset), 0);
}

/** The first of the brick's nodes that the tile wants along each axis. */
export function firstWanted(brick: Brick): v128 {
  const isAtSide = i32x4.eq(i32x4(brick.x, brick.y, brick.z, 0), i32x4(tile.lowX, tile.lowY, tile.lowZ, 0));
  return i32x4.sub(v128.and(isAtSide, i32x4.splat(tile.inset)), i32x4.splat(APRON));
}

export function lastWanted(brick: Brick): v128 {
  const isAtSide = i32x4.eq(
    i32x4(brick.x + 1, brick.y + 1, brick.z + 1, 0),
    i32x4(tile.highX, tile.highY, tile.highZ, 0),
  );
  return i32x4.sub(i32x4.splat(BRICK + APRON - 1), v128.and(isAtSide, i32x4.splat(tile.inset)));
}
