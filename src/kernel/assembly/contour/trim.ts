// Keeps the surface only where the points back it. A hole too small to be worth its rim stays closed: surface is taken
// away only in whole discs, each an unbacked cell and the cells that its sheet leads on to.

import { NODES } from '../lattice';
import { BACKED_NODES, fieldSigns, INSIDE, KEPT, ROWS, rowAt, rowOf, setRow } from './signs';

/** For each axis, the cells whose lower face across it the surface passes through. */
const crossedFaces = memory.data(3 * ROWS * 8, 16);
const backedCells = memory.data(ROWS * 8, 16);
const middles = memory.data(ROWS * 8, 16);

function listFaces(row: i32): void {
  const own = rowAt(fieldSigns, INSIDE, row);
  const alongY = own ^ rowAt(fieldSigns, INSIDE, row + 1);
  const alongZ = own ^ rowAt(fieldSigns, INSIDE, row + NODES);
  const alongX = own ^ (own >> 1);
  setRow(crossedFaces, 0, row, alongY | alongZ | (own ^ rowAt(fieldSigns, INSIDE, row + NODES + 1)));
  setRow(crossedFaces, ROWS, row, alongX | alongZ | (alongZ >> 1));
  setRow(crossedFaces, 2 * ROWS, row, alongX | alongY | (alongY >> 1));
  const front = rowAt(fieldSigns, BACKED_NODES, row) | rowAt(fieldSigns, BACKED_NODES, row + NODES);
  const backed = front | rowAt(fieldSigns, BACKED_NODES, row + 1) | rowAt(fieldSigns, BACKED_NODES, row + NODES + 1);
  setRow(backedCells, 0, row, backed | (backed >> 1));
}

/** The row's cells that are in the set, or that share a crossed face with one that is. */
function grown(cells: usize, row: i32): u64 {
  const own = rowAt(cells, 0, row);
  const acrossX = rowAt(crossedFaces, 0, row);
  const alongX = ((own << 1) & acrossX) | ((own & acrossX) >> 1);
  const alongY =
    (rowAt(cells, 0, row - 1) & rowAt(crossedFaces, ROWS, row)) |
    (rowAt(cells, 0, row + 1) & rowAt(crossedFaces, ROWS, row + 1));
  const alongZ =
    (rowAt(cells, 0, row - NODES) & rowAt(crossedFaces, 2 * ROWS, row)) |
    (rowAt(cells, 0, row + NODES) & rowAt(crossedFaces, 2 * ROWS, row + NODES));
  return own | alongX | alongY | alongZ;
}

/** Fills in the kept cells. Each step leaves one more layer of the apron unknown. */
export function trimSurface(): void {
  for (let z = 0; z < NODES - 1; z++) for (let y = 0; y < NODES - 1; y++) listFaces(rowOf(y, z));
  for (let z = 1; z < NODES - 2; z++)
    for (let y = 1; y < NODES - 2; y++) setRow(middles, 0, rowOf(y, z), ~grown(backedCells, rowOf(y, z)));
  for (let z = 2; z < NODES - 3; z++)
    for (let y = 2; y < NODES - 3; y++) setRow(fieldSigns, KEPT, rowOf(y, z), ~grown(middles, rowOf(y, z)));
}
