// A town is modelled in voxels, square by square.

/** In voxels: the side of a region, which is modelled at once, and how far round it the points are looked at. */
export const REGION = 256;
export const REGION_MARGIN = 32;
/** Nodes along the side of a region with its margin. */
export const SIDE = REGION + 2 * REGION_MARGIN;
export const NODES = SIDE * SIDE;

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
