// The model's records for a square of the lattice, as rasters.

import { latticePlace } from '../../core/lattice.js';
import { KIND, MODEL } from '../../stages/town/record.js';
import { LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import type { SheetPart } from '../sheet.js';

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

/** The surface, and then each kind of slab that there is. */
export async function readNodes(
  { sheet: { corner, columns, rows }, blocks }: SheetPart,
  voxel: number,
): Promise<(Nodes | undefined)[]> {
  const all: (Nodes | undefined)[] = [new Nodes(columns * rows)];
  const space = new Uint8Array(LARGEST_BLOCK);
  for (const block of blocks) {
    const {
      position,
      model = position,
      class: codes = position,
      madeUp = position,
      color,
    } = (await peekBlock(block, space)).columns;
    for (let at = 0; at < block.count; at++) {
      const x = Math.round(latticePlace(position[3 * at], voxel)) - corner[0];
      const y = Math.round(latticePlace(position[3 * at + 1], voxel)) - corner[1];
      if (x < 0 || y < 0 || x >= columns || y >= rows) continue;
      const layer = Math.max(0, model[MODEL.length * at + MODEL.kind] - KIND.freeRoof);
      const nodes = all[layer] ?? new Nodes(columns * rows);
      all[layer] = nodes;
      const node = y * columns + x;
      nodes.heights[node] = latticePlace(position[3 * at + 2], voxel);
      for (let part = 0; part < MODEL.length; part++)
        nodes.model[MODEL.length * node + part] = model[MODEL.length * at + part];
      nodes.codes[node] = codes[at];
      nodes.isSeen[node] = 1 - madeUp[at];
      if (color) nodes.colors[node] = color[3 * at] | (color[3 * at + 1] << 8) | (color[3 * at + 2] << 16);
    }
  }
  return all;
}
