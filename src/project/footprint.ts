// Where points lie, closely enough to tell which cells they reach.

import { BRICK, brickOf } from '../core/lattice.js';
import { type Area, areaOf, areaOfTile } from '../core/region.js';
import { LARGEST_BLOCK, readBlock } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';

/** In bricks. A wider block may be mostly empty, as with a stray point, so its points are looked at. */
const WIDEST_BLOCK = 4;

/** Of all their points, or of those from some sources. */
export async function footprintOf(segments: Segment[], voxel: number, ids?: Set<number>): Promise<Area[]> {
  const areas: Area[] = [];
  const columns = new Map<string, Area>();
  const space = new Uint8Array(LARGEST_BLOCK);
  for (const segment of segments) {
    const index = new BlockIndex([segment]);
    const isMixed = ids && segment.sources.some((id) => !ids.has(id));
    for (let block = 0; block < index.size; block++) {
      const area = areaOf(index.boundsOf(block));
      if (!isMixed && Math.max(area[2] - area[0], area[3] - area[1]) <= WIDEST_BLOCK * BRICK * voxel) {
        areas.push(area);
        continue;
      }
      const { position, source = [] } = (await readBlock(index.refOf(block), space)).columns;
      for (let point = 0, lastX = Number.NaN, lastY = 0; point < position.length / 3; point++) {
        const [x, y] = [brickOf(position[3 * point], voxel), brickOf(position[3 * point + 1], voxel)];
        if ((x === lastX && y === lastY) || (isMixed && !ids.has(source[point % source.length]))) continue;
        [lastX, lastY] = [x, y];
        if (!columns.has(`${x} ${y}`))
          columns.set(`${x} ${y}`, areaOfTile({ low: [x, y, 0], high: [x + 1, y + 1, 0] }, voxel));
      }
    }
  }
  return [...areas, ...columns.values()];
}
