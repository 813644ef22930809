// Cells: squares of the quadtree that all have as many bricks, at all heights. Meshes are kept and regrouped by cell.
// Each level has its own cells, which hold its own bricks.

import { compareBricks, type Tile } from './lattice.js';
import { type Area, tileOver } from './region.js';

/** Its place among the level's cells, along x and y. The base level is left out. */
export type Cell = [x: number, y: number, level?: number];

/** In bricks: the usual side of a cell, and the largest. */
export const CELL_SIDE = 4;

export function cellAt(x: number, y: number, level = 0): Cell {
  return level === 0 ? [x, y] : [x, y, level];
}

export function levelOf(cell: Cell | undefined): number {
  return cell?.[2] ?? 0;
}

/** The square that holds the cell, as a cell of its own level or a coarser one. */
export function squareOver(cell: Cell, level: number): Cell {
  const width = 2 ** (level - levelOf(cell));
  return cellAt(Math.floor(cell[0] / width), Math.floor(cell[1] / width), level);
}

/** Cells have the order of their bricks, and come before the finer cells within them. */
export function compareCells(a: Cell, b: Cell): number {
  const level = Math.max(levelOf(a), levelOf(b));
  const [[ax, ay], [bx, by]] = [squareOver(a, level), squareOver(b, level)];
  return compareBricks([ax, ay, 0], [bx, by, 0]) || levelOf(b) - levelOf(a);
}

export function tileOfCell([x, y, level]: Cell, side: number): Tile {
  return { low: [x * side, y * side, 0], high: [(x + 1) * side, (y + 1) * side, 0], level };
}

export function firstCellOf({ low, level }: Tile, side: number): Cell {
  return cellAt(Math.floor(low[0] / side), Math.floor(low[1] / side), level);
}

function* cellsOfTile({ low, high, level }: Tile, side: number): Generator<Cell> {
  for (let y = Math.floor(low[1] / side); y * side < high[1]; y++)
    for (let x = Math.floor(low[0] / side); x * side < high[0]; x++) yield cellAt(x, y, level);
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

  addArea(area: Area, voxel: number, level = 0): void {
    for (const cell of cellsOfTile(tileOver(area, voxel, level), this.side)) this.add(cell);
  }

  inOrder(): Cell[] {
    return [...this.#cells.values()].sort(compareCells);
  }
}
