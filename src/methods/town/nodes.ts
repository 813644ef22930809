// The model's records for a square of the lattice, as rasters.

import type { Sheet, SheetPart } from '../sheet.js';
import { KIND, MODEL, RECORD, type Records, readRecords } from './records.js';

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

function enter({ count, places, floats }: Records, { corner, columns, rows }: Sheet, all: (Nodes | undefined)[]): void {
  for (let at = 0; at < count; at++) {
    const x = places[RECORD.doubles * at] - corner[0];
    const y = places[RECORD.doubles * at + 1] - corner[1];
    if (x < 0 || y < 0 || x >= columns || y >= rows) continue;
    const record = RECORD.floats * at;
    const kind = Math.max(0, (floats[record + RECORD.values + MODEL.kind] | 0) - KIND.freeRoof);
    all[kind] ??= new Nodes(columns * rows);
    const nodes = all[kind];
    const node = (y | 0) * columns + (x | 0);
    nodes.heights[node] = places[RECORD.doubles * at + 2];
    for (let part = 0; part < MODEL.length; part++)
      nodes.model[MODEL.length * node + part] = floats[record + RECORD.values + part];
    nodes.codes[node] = floats[record + RECORD.code];
    nodes.isSeen[node] = floats[record + RECORD.isSeen];
    nodes.colors[node] = floats[record + RECORD.color];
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
export async function readNodes({ sheet, blocks }: SheetPart): Promise<[Nodes, ...(Nodes | undefined)[]]> {
  const all: [Nodes, ...(Nodes | undefined)[]] = [new Nodes(sheet.columns * sheet.rows)];
  for (const block of blocks) enter(await readRecords(block), sheet, all);
  completeOutline(all[0], sheet.columns);
  return all;
}
