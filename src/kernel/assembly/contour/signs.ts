// What contouring knows of a brick and its apron: one bit for each node, cell or edge, a row along x at a time.

import { FIRST_CELL, LAST_CELL, NODES } from '../lattice';

export const ROWS: i32 = NODES * NODES;

// The tables of a set of signs, by their first rows.
/** Nodes that are behind the surface. */
export const INSIDE: i32 = 0;
/** Cells whose surface is kept. */
export const KEPT: i32 = ROWS;
export const BACKED_NODES: i32 = 2 * ROWS;
/** Edges that have a quad, by their first nodes: a table for each axis. */
export const QUADS: i32 = 3 * ROWS;
const QUADS_Y: i32 = 4 * ROWS;
const QUADS_Z: i32 = 5 * ROWS;

export const SIGNS_BYTES: i32 = 6 * ROWS * 8;
/** The first two tables, which the others follow from. */
export const NODE_BYTES: i32 = 2 * ROWS * 8;

/** Of the brick whose field was last evaluated. */
export const fieldSigns = memory.data(SIGNS_BYTES, 16);

export function rowOf(y: i32, z: i32): i32 {
  return z * NODES + y;
}

export function rowAt(signs: usize, table: i32, row: i32): u64 {
  return load<u64>(signs + (usize(table + row) << 3));
}

export function setRow(signs: usize, table: i32, row: i32, bits: u64): void {
  store<u64>(signs + (usize(table + row) << 3), bits);
}

export function bitAt(bits: u64, x: i32): i32 {
  return i32(bits >> u64(x)) & 1;
}

function pairAt(bits: u64, x: i32): i32 {
  return i32(bits >> u64(x)) & 3;
}

export function findQuads(signs: usize): void {
  for (let z = 1; z < NODES - 1; z++) {
    for (let y = 1; y < NODES - 1; y++) {
      const row = rowOf(y, z);
      const cells = rowAt(signs, KEPT, row);
      const inside = rowAt(signs, INSIDE, row);
      const withBelow = cells & rowAt(signs, KEPT, row - NODES);
      const withBehind = cells & rowAt(signs, KEPT, row - 1);
      const allFour = withBelow & withBehind & rowAt(signs, KEPT, row - NODES - 1);
      setRow(signs, QUADS, row, (inside ^ (inside >> 1)) & allFour);
      setRow(signs, QUADS_Y, row, (inside ^ rowAt(signs, INSIDE, row + 1)) & withBelow & (withBelow << 1));
      setRow(signs, QUADS_Z, row, (inside ^ rowAt(signs, INSIDE, row + NODES)) & withBehind & (withBehind << 1));
    }
  }
}

/** One bit for each corner of the cell that is inside. */
export function signsOf(signs: usize, x: i32, y: i32, z: i32): i32 {
  const row = rowOf(y, z);
  return (
    pairAt(rowAt(signs, INSIDE, row), x) |
    (pairAt(rowAt(signs, INSIDE, row + 1), x) << 2) |
    (pairAt(rowAt(signs, INSIDE, row + NODES), x) << 4) |
    (pairAt(rowAt(signs, INSIDE, row + NODES + 1), x) << 6)
  );
}

/** One bit for each edge of the cell that has a quad. */
export function quadEdgesOf(signs: usize, x: i32, y: i32, z: i32): i32 {
  const row = rowOf(y, z);
  return (
    bitAt(rowAt(signs, QUADS, row), x) |
    (bitAt(rowAt(signs, QUADS, row + 1), x) << 1) |
    (bitAt(rowAt(signs, QUADS, row + NODES), x) << 2) |
    (bitAt(rowAt(signs, QUADS, row + NODES + 1), x) << 3) |
    (pairAt(rowAt(signs, QUADS_Y, row), x) << 4) |
    (pairAt(rowAt(signs, QUADS_Y, row + NODES), x) << 6) |
    (pairAt(rowAt(signs, QUADS_Z, row), x) << 8) |
    (pairAt(rowAt(signs, QUADS_Z, row + 1), x) << 10)
  );
}

/** Those of the row's cells that the brick's own quads can reach, and that have a quad. */
export function cellsWithQuads(y: i32, z: i32): u64 {
  const row = rowOf(y, z);
  const nearX = rowAt(fieldSigns, QUADS, row) | rowAt(fieldSigns, QUADS, row + 1);
  const farX = rowAt(fieldSigns, QUADS, row + NODES) | rowAt(fieldSigns, QUADS, row + NODES + 1);
  const alongY = rowAt(fieldSigns, QUADS_Y, row) | rowAt(fieldSigns, QUADS_Y, row + NODES);
  const across = alongY | rowAt(fieldSigns, QUADS_Z, row) | rowAt(fieldSigns, QUADS_Z, row + 1);
  const reached = ((u64(1) << u64(LAST_CELL + 1)) - 1) & ~((u64(1) << u64(FIRST_CELL)) - 1);
  return (nearX | farX | across | (across >> 1)) & reached;
}
