// One lattice, anchored at the world's origin, so that new points move nothing.

import type { Bounds, Vector } from './bounds.js';

/** Voxels along a brick's side. */
export const BRICK = 32;

/**
 * The lattice coordinate of the origin. Floors and walls at round coordinates would otherwise lie
 * exactly on lattice planes, where rounding decides every sign.
 */
export const PHASE = 7 / 16;

/** Brick keys run from −KEY_LIMIT to KEY_LIMIT: 170,000 km each way at a centimetre. */
export const KEY_LIMIT = 2 ** 29;

/** The bricks from `low` up to but not including `high`. In plan it is a square of the quadtree. */
export interface Tile {
  low: Vector;
  high: Vector;
}

export function brickOf(coordinate: number, voxel: number): number {
  return Math.floor((coordinate / voxel + PHASE) / BRICK);
}

/** A box in the world that holds the tile and `margin` voxels around it, with a little to spare for rounding. */
export function worldBox({ low, high }: Tile, voxel: number, margin: number): Bounds {
  const reach = margin + 0.01;
  return {
    min: low.map((brick) => (brick * BRICK - PHASE - reach) * voxel) as Vector,
    max: high.map((brick) => (brick * BRICK - PHASE + reach) * voxel) as Vector,
  };
}

export function widthOf({ low, high }: Tile): number {
  return high[0] - low[0];
}

/** Its parts in brick order: quarters in plan, or at one brick's width, halves by height. A single brick has none. */
export function splitTile(tile: Tile): Tile[] {
  const [x, y, bottom] = tile.low;
  const top = tile.high[2];
  const half = widthOf(tile) / 2;
  if (half >= 1) {
    return [0, 1, 2, 3].map((quarter) => {
      const left = x + half * (quarter & 1);
      const front = y + half * (quarter >> 1);
      return { low: [left, front, bottom], high: [left + half, front + half, top] };
    });
  }
  if (top - bottom === 1) return [];
  const middle = Math.floor((bottom + top) / 2);
  return [
    { low: tile.low, high: [x + 1, y + 1, middle] },
    { low: [x, y, middle], high: tile.high },
  ];
}
