// What the host says about the tile in hand.

import { Brick } from './bricks';
import { BRICK } from './lattice';

@unmanaged
export class Tile {
  /** Bricks from `low` up to but not including `high` are contoured. */
  lowX: i32;
  lowY: i32;
  lowZ: i32;
  highX: i32;
  highY: i32;
  highZ: i32;
  voxel: f64;
  /** Lattice coordinate of the world's origin. */
  phase: f64;
  /** The base support, in voxels. */
  support: f32;
  /** The widest that a support may grow, in voxels. */
  widestSupport: f32;
  /** The radius over which normals are refitted, in voxels. 0 for a clean scan. */
  smooth: f32;
  hasFittedNormals: bool;
  /** Measured normals jump at a crease, as do those of made-up walls. Fitted ones turn gradually. */
  hasCreases: bool;
  /** In voxels: how far beyond its sides the points were gathered. */
  margin: f32;
  hasColor: bool;
  hasConfidence: bool;
  /** For filling: the confidence byte is the distance to the nearest centre, and gaps are bridged, not trimmed. */
  measuresGaps: bool;
}

export const tile = changetype<Tile>(memory.data(offsetof<Tile>(), 16));

export function tileHolds(x: i32, y: i32, z: i32): bool {
  return x >= tile.lowX && x < tile.highX && y >= tile.lowY && y < tile.highY && z >= tile.lowZ && z < tile.highZ;
}

export function toWorld(brick: i32, offset: f64): f64 {
  return (f64(brick) * BRICK + offset - tile.phase) * tile.voxel;
}

function gapAlong(brick: i32, offset: f32, low: i32, high: i32): f32 {
  if (brick < low) return f32(low - brick) * f32(BRICK) - offset;
  return brick >= high ? f32(brick - high) * f32(BRICK) + offset : 0;
}

/** How far a place in a brick lies outside the tile, along the worst axis. */
export function distanceToTile(brick: Brick, x: f32, y: f32, z: f32): f32 {
  if (tileHolds(brick.x, brick.y, brick.z)) return 0;
  const inPlan = max(gapAlong(brick.x, x, tile.lowX, tile.highX), gapAlong(brick.y, y, tile.lowY, tile.highY));
  return max(inPlan, gapAlong(brick.z, z, tile.lowZ, tile.highZ));
}
