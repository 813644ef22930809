// The tile task: a pure function of blocks, a tile and the settings.

import type { Margin, Tile } from '../../core/lattice.js';
import type { Settings } from '../../core/settings.js';
import { type Kernel, OutOfSight } from '../../kernel/kernel.js';
import { BORDER, type Patch } from '../../mesh/patch.js';
import { gatherTile, type TileTask } from './gather.js';
import { denseMargin, meshMargin } from './reach.js';

/** A narrow margin is tried first, and gives the same bits whenever it is enough. */
async function begin(kernel: Kernel, task: TileTask, margin: Margin): Promise<void> {
  const { settings, extra } = task;
  await gatherTile(kernel, task, margin);
  try {
    kernel.beginMeshing(Boolean(extra), extra === 'gaps', hasFittedNormals(settings), task.hasWalls ?? false);
  } catch (error) {
    if (!(error instanceof OutOfSight)) throw error;
    kernel.clear();
    await begin(kernel, task, meshMargin(settings));
  }
}

function hasFittedNormals({ orient, smooth }: Settings): boolean {
  return orient !== 'given' || smooth > 0;
}

export async function meshTile(kernel: Kernel, task: TileTask): Promise<Patch> {
  return (await partMesher(kernel, task))(task.tile);
}

/** Gathers the tile once, for patches of any columns within it. */
export async function partMesher(kernel: Kernel, task: TileTask): Promise<(part: Tile) => Patch> {
  const { settings } = task;
  // Scans that come without normals are nearly always sparse somewhere.
  await begin(kernel, task, settings.orient === 'given' ? denseMargin(settings) : meshMargin(settings));
  return ({ low, high }) => readPatch(kernel, kernel.meshPart(low[0], low[1], high[0], high[1]), task);
}

function readPatch(kernel: Kernel, address: number, task: TileTask): Patch {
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
  ] = new Uint32Array(buffer, address, 12);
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
