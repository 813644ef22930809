// The tile task: a pure function of blocks, a tile and the settings.

import type { Kernel } from '../../kernel/kernel.js';
import { BORDER, type Patch } from '../../mesh/patch.js';
import { gatherTile, type TileTask } from './gather.js';
import { meshMargin } from './reach.js';

export async function meshTile(kernel: Kernel, task: TileTask): Promise<Patch> {
  await gatherTile(kernel, task, meshMargin(task.settings));
  const { buffer } = kernel.memory;
  const [
    vertices,
    triangleCount,
    pieces,
    borderCount,
    positions,
    normals,
    triangles,
    pieceOf,
    pieceAreas,
    border,
    colors,
    confidence,
  ] = new Uint32Array(buffer, kernel.meshTile(Boolean(task.extra), task.extra === 'gaps'), 12);
  return {
    positions: new Float64Array(buffer, positions, 3 * vertices).slice(),
    normals: new Float32Array(buffer, normals, 3 * vertices).slice(),
    colors: new Uint8Array(buffer, colors, task.paint ? 3 * vertices : 0).slice(),
    confidence: new Uint8Array(buffer, confidence, task.extra ? vertices : 0).slice(),
    triangles: new Uint32Array(buffer, triangles, 3 * triangleCount).slice(),
    pieceOf: new Uint32Array(buffer, pieceOf, vertices).slice(),
    pieceAreas: new Float64Array(buffer, pieceAreas, pieces).slice(),
    border: new Int32Array(buffer, border, BORDER.length * borderCount).slice(),
  };
}
