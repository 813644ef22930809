// Stored squares of the town's model, as the main thread finds them.

import type { Bounds } from '../../core/bounds.js';
import { latticePlace } from '../../core/lattice.js';
import type { Area } from '../../core/region.js';
import type { Corner } from '../../math/rings.js';
import type { BlockIndex } from '../../store/block-index.js';
import { boundsOfNodes, type Square } from './land/cells.js';

/** The column over an area of the lattice. */
export function columnOver(area: Area, voxel: number): Bounds {
  const { min, max } = boundsOfNodes(area, voxel);
  return { min: [min[0], min[1], -Infinity], max: [max[0], max[1], Infinity] };
}

export function squareOf(index: BlockIndex, block: number, voxel: number): Square {
  const [x, y] = index.boundsOf(block).min;
  return {
    start: [x, y].map((coordinate) => Math.round(latticePlace(coordinate, voxel)) + 0) as Corner,
    block: index.refOf(block),
  };
}

/** Those that have a node in the area. */
export function squaresIn(index: BlockIndex, area: Area, voxel: number): Square[] {
  return index.search(columnOver(area, voxel)).map((block) => squareOf(index, block, voxel));
}
