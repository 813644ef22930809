// A town is modelled in voxels, square by square.

import { CELL_SIDE } from '../../core/cells.js';
import { BRICK } from '../../core/kernel-constants.js';

/** In voxels: the side of a cell, which is stored and meshed at once. */
export const CELL = CELL_SIDE * BRICK;
/** In voxels: the widest building that is modelled whole. A wider one is cut at the borders of regions. */
export const WIDEST_BUILDING = 512;
/** In voxels: the side of a region, whose land is modelled at once, and how far round it the points are looked at. */
export const REGION = 256;
export const REGION_MARGIN = 32;
/** Nodes along the side of a region with its margin. */
export const SIDE = REGION + 2 * REGION_MARGIN;
export const NODES = SIDE * SIDE;

/** In metres, and at least in voxels: how far the mesh may lie from the ground's raster. */
export const GROUND_TOLERANCE = [0.06, 0.06] as const;

export class Scale {
  /** In voxels. */
  readonly metre: number;

  constructor(voxel: number, metresInUnit: number) {
    this.metre = 1 / (voxel * metresInUnit);
  }

  /** In voxels: that many metres, or where the points are too sparse to show that, that many voxels. */
  of(metres: number, leastVoxels = 0): number {
    return Math.max(metres * this.metre, leastVoxels);
  }
}
