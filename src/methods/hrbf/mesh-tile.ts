// The tile task: a pure function of blocks, a tile and the settings.

import { PHASE, type Tile } from '../../core/lattice.js';
import type { Settings } from '../../core/settings.js';
import { type Kernel, OutOfRoom } from '../../kernel/kernel.js';
import { BORDER, type Patch } from '../../mesh/patch.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../../store/block.js';
import { marginOf, widestSupport } from './reach.js';

export interface TileTask {
  tile: Tile;
  settings: Settings;
  /** Every block that meets the tile or its margin, in any order. */
  blocks: BlockRef[];
}

async function gather(kernel: Kernel, blocks: BlockRef[]): Promise<void> {
  const space = kernel.take('uint8', LARGEST_BLOCK);
  for (const block of blocks) {
    const { position, normal } = (await readBlock(block, space)).columns;
    if (normal)
      kernel.gatherPoints(block.count, position.byteOffset, position instanceof Float64Array, normal.byteOffset);
  }
}

function copyPatch({ memory: { buffer } }: Kernel, address: number): Patch {
  const [vertices, triangleCount, pieces, borderCount, positions, normals, triangles, pieceOf, pieceAreas, border] =
    new Uint32Array(buffer, address, 10);
  return {
    positions: new Float64Array(buffer, positions, 3 * vertices).slice(),
    normals: new Float32Array(buffer, normals, 3 * vertices).slice(),
    triangles: new Uint32Array(buffer, triangles, 3 * triangleCount).slice(),
    pieceOf: new Uint32Array(buffer, pieceOf, vertices).slice(),
    pieceAreas: new Float64Array(buffer, pieceAreas, pieces).slice(),
    border: new Int32Array(buffer, border, BORDER.length * borderCount).slice(),
  };
}

/** Returns undefined if the tile is too large for the arena. */
export async function meshTile(kernel: Kernel, { tile, settings, blocks }: TileTask): Promise<Patch | undefined> {
  try {
    kernel.setLattice(settings.voxel, PHASE, settings.support / settings.voxel, widestSupport(settings));
    kernel.setTile(...tile.low, ...tile.high);
    kernel.beginTile(marginOf(settings));
    await gather(kernel, blocks);
    return copyPatch(kernel, kernel.meshTile());
  } catch (error) {
    if (error instanceof OutOfRoom) return undefined;
    throw error;
  }
}
