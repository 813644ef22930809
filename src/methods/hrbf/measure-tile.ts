// How far a tile's own points lie from the mesh. The tile is meshed with a ring of bricks round it,
// so that points at its edge meet their neighbours' triangles.

import { grown, holdsPlace, latticePlace } from '../../core/lattice.js';
import { release } from '../../core/release.js';
import type { Kernel } from '../../kernel/kernel.js';
import { SurfaceDistance } from '../../mesh/distance.js';
import { BINS, countDistance } from '../../mesh/distance-bins.js';
import { arraysOfPatch, BORDER, type Patch } from '../../mesh/patch.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../../store/block.js';
import type { TileTask } from './gather.js';
import { meshTile } from './mesh-tile.js';

/** Without the pieces that are too small, and end within the ring. */
function withoutCrumbs({ triangles, pieceOf, pieceAreas, border }: Patch, leastArea: number): Uint32Array {
  const stays = Uint8Array.from(pieceAreas, (area) => Number(area >= leastArea));
  for (let row = 0; row < border.length; row += BORDER.length) stays[pieceOf[border[row + BORDER.vertex]]] = 1;
  return stays.includes(0) ? triangles.filter((vertex) => stays[pieceOf[vertex]]) : triangles;
}

/** Counts the points within one support of the mesh. */
export async function measureTile(kernel: Kernel, task: TileTask & { pointBlocks: BlockRef[] }): Promise<Float64Array> {
  const { voxel, support, minArea } = task.settings;
  const patch = await meshTile(kernel, { ...task, tile: grown(task.tile) });
  const surface = new SurfaceDistance(patch.positions, withoutCrumbs(patch, minArea / voxel ** 2), voxel);
  const bins = new Float64Array(BINS);
  const space = new Uint8Array(LARGEST_BLOCK);
  for (const block of task.pointBlocks) {
    const { position } = (await readBlock(block, space)).columns;
    for (let at = 0; at < position.length; at += 3) {
      const [x, y, z] = [position[at], position[at + 1], position[at + 2]];
      if (!holdsPlace(task.tile, latticePlace(x, voxel), latticePlace(y, voxel), latticePlace(z, voxel))) continue;
      countDistance(bins, surface.from(x, y, z, support), support);
    }
  }
  release(...arraysOfPatch(patch));
  return bins;
}
