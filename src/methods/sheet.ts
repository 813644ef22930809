// A square of the lattice in plan with a margin round it, and which blocks it needs.

import type { Vector } from '../core/bounds.js';
import { CELL_SIDE, type Cell, CellSet, compareCells } from '../core/cells.js';
import { BRICK, compareBricks, latticePlace, type Tile } from '../core/lattice.js';
import type { TileInput } from '../engine/tiles.js';
import type { WantedCells } from '../field/mesh-tile.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock } from '../store/block.js';

/** Places on a sheet count voxels from its `corner`, which is the margin's. */
export interface Sheet {
  corner: [x: number, y: number];
  /** Nodes along x and y, with the margin. */
  columns: number;
  rows: number;
  margin: number;
}

export interface SheetPart {
  cell: Cell;
  /** What the cell and the tile share. */
  tile: Tile;
  sheet: Sheet;
  blocks: BlockRef[];
}

function sheetOver({ low, high }: Tile, margin: number): Sheet {
  const [columns, rows] = [0, 1].map((axis) => (high[axis] - low[axis]) * BRICK + 2 * margin + 1);
  return { corner: [low[0] * BRICK - margin, low[1] * BRICK - margin], columns, rows, margin };
}

async function positionsIn(block: BlockRef, space: Uint8Array): Promise<ArrayLike<number>> {
  return (await peekBlock(block, space)).columns.position;
}

/** The tile's cells that have a point within the margin, in order. One is worked on at a time, so memory is fixed. */
export async function partsOf(
  { tile, voxel, blocks, side = CELL_SIDE, cells }: TileInput & Partial<WantedCells> & { voxel: number },
  margin: number,
  placesIn: (block: BlockRef, space: Uint8Array) => Promise<ArrayLike<number>> = positionsIn,
): Promise<SheetPart[]> {
  const wanted = cells && new CellSet(side, cells);
  const isWanted = ({ cell }: SheetPart): boolean => wanted?.has(cell) ?? true;
  const [first, last] = [tile.low, tile.high.map((brick) => brick - 1)].map(
    ([x, y]): Cell => [Math.floor(x / side), Math.floor(y / side)],
  );
  if (compareCells(first, last) === 0)
    return [{ cell: first, tile, sheet: sheetOver(tile, margin), blocks }].filter(isWanted);
  const parts = new Map<string, SheetPart>();
  const space = new Uint8Array(LARGEST_BLOCK);
  function enter(cell: Cell, block: BlockRef): void {
    const low = tile.low.map((brick, axis) => Math.max(brick, side * (cell[axis] ?? -Infinity)));
    const high = tile.high.map((brick, axis) => Math.min(brick, side * ((cell[axis] ?? Infinity) + 1)));
    if (low[0] >= high[0] || low[1] >= high[1]) return;
    const own = { low, high } as Tile;
    const part = parts.get(cell.join()) ?? { cell, tile: own, sheet: sheetOver(own, margin), blocks: [] };
    parts.set(cell.join(), part);
    if (part.blocks.at(-1) !== block) part.blocks.push(block);
  }
  for (const block of blocks) {
    const position = await placesIn(block, space);
    const seen = new Set<number>();
    const [startX, startY] = [0, 1].map((axis) => Math.floor(latticePlace(position[axis], voxel) / BRICK));
    for (let at = 0; at < position.length; at += 3) {
      const x = Math.floor(latticePlace(position[at], voxel) / BRICK);
      const y = Math.floor(latticePlace(position[at + 1], voxel) / BRICK);
      const key = (x - startX) * 2 ** 26 + y - startY;
      if (seen.size === seen.add(key).size && Math.abs(y - startY) < 2 ** 25) continue;
      const [least, most] = [-margin - 1, BRICK + margin].map((by) =>
        [x, y].map((brick) => Math.floor((brick * BRICK + by) / (side * BRICK))),
      );
      for (let row = least[1]; row <= most[1]; row++)
        for (let column = least[0]; column <= most[0]; column++) enter([column, row], block);
    }
  }
  return [...parts.values()].filter(isWanted).sort((a, b) => compareCells(a.cell, b.cell));
}

export function bricksOf({ tile: { low, high } }: SheetPart): Vector[] {
  const bricks: Vector[] = [];
  for (let y = low[1]; y < high[1]; y++) for (let x = low[0]; x < high[0]; x++) bricks.push([x, y, 0]);
  return bricks.sort(compareBricks);
}

/** Visits the nodes nearer to a place than the radius, a row at a time. */
export function forEachRowIn(
  { columns, rows }: Sheet,
  x: number,
  y: number,
  radius: number,
  visit: (row: number, first: number, last: number) => void,
): void {
  for (let row = Math.max(0, Math.floor(y - radius) + 1); row < rows && row < y + radius; row++) {
    const half = Math.sqrt(radius * radius - (row - y) * (row - y));
    // Rounded apart from the place's whole part, which differs from sheet to sheet.
    const whole = Math.floor(x);
    visit(
      row,
      Math.max(0, whole + Math.floor(x - whole - half) + 1),
      Math.min(columns - 1, whole + Math.ceil(x - whole + half) - 1),
    );
  }
}
