// The model's records for a square of the lattice, as rasters.

import type { PointBatch } from '../../core/batch.js';
import { latticePlace } from '../../core/lattice.js';
import { LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import type { Sheet, SheetPart } from '../sheet.js';
import { KIND, MODEL } from './record.js';

/** The surface's records, or those of one kind of slab. All is 0 at a node without one. */
export class Nodes {
  readonly heights: Float64Array;
  readonly model: Float32Array;
  readonly codes: Uint8Array;
  readonly colors: Uint32Array;
  readonly isSeen: Uint8Array;

  constructor(count: number) {
    this.heights = new Float64Array(count);
    this.model = new Float32Array(MODEL.length * count);
    this.codes = new Uint8Array(count);
    this.colors = new Uint32Array(count);
    this.isSeen = new Uint8Array(count);
  }

  part(node: number, part: number): number {
    return this.model[MODEL.length * node + part];
  }
}

function enter(
  { count, columns: stored }: PointBatch,
  { corner, columns, rows }: Sheet,
  voxel: number,
  all: (Nodes | undefined)[],
): void {
  const { position, record: model = position, class: codes = position, madeUp = position, color } = stored;
  for (let at = 0; at < count; at++) {
    const x = latticePlace(position[3 * at], voxel) - corner[0];
    const y = latticePlace(position[3 * at + 1], voxel) - corner[1];
    if (x < 0 || y < 0 || x >= columns || y >= rows) continue;
    const layer = Math.max(0, (model[MODEL.length * at + MODEL.kind] | 0) - KIND.freeRoof);
    all[layer] ??= new Nodes(columns * rows);
    const nodes = all[layer];
    const node = (y | 0) * columns + (x | 0);
    nodes.heights[node] = latticePlace(position[3 * at + 2], voxel);
    for (let part = 0; part < MODEL.length; part++)
      nodes.model[MODEL.length * node + part] = model[MODEL.length * at + part];
    nodes.codes[node] = codes[at];
    nodes.isSeen[node] = 1 - madeUp[at];
    if (color) nodes.colors[node] = color[3 * at] | (color[3 * at + 1] << 8) | (color[3 * at + 2] << 16);
  }
}

/** Two regions can disagree on where the town ends, so a square beside it may have no record. It takes a neighbour's ground. */
function completeOutline({ codes, heights, model }: Nodes, columns: number): void {
  for (let node = 0; node < codes.length - columns - 1; node++) {
    if (codes[node] > 0) continue;
    const other = codes[node + 1] ? node + 1 : codes[node + columns] ? node + columns : node + columns + 1;
    heights[node] = heights[other] + model[MODEL.length * other + MODEL.groundRise];
    model[MODEL.length * node + MODEL.vertexX] = model[MODEL.length * node + MODEL.vertexY] = 0.5;
  }
}

/** The surface, and then each kind of slab that there is. */
export async function readNodes(
  { sheet, blocks }: SheetPart,
  voxel: number,
): Promise<[Nodes, ...(Nodes | undefined)[]]> {
  const all: [Nodes, ...(Nodes | undefined)[]] = [new Nodes(sheet.columns * sheet.rows)];
  const space = new Uint8Array(LARGEST_BLOCK);
  for (const block of blocks) enter(await peekBlock(block, space), sheet, voxel, all);
  completeOutline(all[0], sheet.columns);
  return all;
}
