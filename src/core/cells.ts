// Cells: squares of the quadtree that all have one size, at all heights. Meshes are kept and regrouped by cell.

import { compareBricks, type Tile } from './lattice.js';
import { type Area, tileOver } from './region.js';

/** Its place among the cells, along x and y. */
export type Cell = [x: number, y: number];

/** In bricks: the usual side of a cell, and the largest. */
export const CELL_SIDE = 4;

/** Cells have the order of their bricks. */
export function compareCells(a: Cell, b: Cell): number {
  return compareBricks([a[0], a[1], 0], [b[0], b[1], 0]);
}

export function tileOfCell([x, y]: Cell, side: number): Tile {
  return { low: [x * side, y * side, 0], high: [(x + 1) * side, (y + 1) * side, 0] };
}

function* cellsOfTile({ low, high }: Tile, side: number): Generator<Cell> {
  for (let y = Math.floor(low[1] / side); y * side < high[1]; y++)
    for (let x = Math.floor(low[0] / side); x * side < high[0]; x++) yield [x, y];
}

export class CellSet {
  readonly side: number;
  readonly #cells = new Map<string, Cell>();

  constructor(side: number, cells: Iterable<Cell> = []) {
    this.side = side;
    for (const cell of cells) this.add(cell);
  }

  get size(): number {
    return this.#cells.size;
  }

  has(cell: Cell): boolean {
    return this.#cells.has(cell.join());
  }

  add(cell: Cell): void {
    this.#cells.set(cell.join(), cell);
  }

  addArea(area: Area, voxel: number): void {
    for (const cell of cellsOfTile(tileOver(area, voxel), this.side)) this.add(cell);
  }

  inOrder(): Cell[] {
    return [...this.#cells.values()].sort(compareCells);
  }
}
