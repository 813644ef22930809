// Where a sheet has surface: everywhere but in the empty discs of some radius. That keeps holes and outer borders as they are.

import { forEachRowIn, type Sheet } from '../sheet.js';
import type { Sites } from './sites.js';

export interface Gaps {
  /** Each node's nearest site, or −1 if none is within the radius. */
  nearest: Int32Array;
  squares: Float64Array;
}

export function findGaps(sheet: Sheet, { x, y }: Sites, radius: number): Gaps {
  const { columns, rows } = sheet;
  const [nearest, squares] = [new Int32Array(columns * rows).fill(-1), new Float64Array(columns * rows).fill(Infinity)];
  let site = 0;
  function mark(row: number, first: number, last: number): void {
    for (let column = first, node = row * columns + first; column <= last; column++, node++) {
      const square = (column - x[site]) ** 2 + (row - y[site]) ** 2;
      if (square >= squares[node]) continue;
      squares[node] = square;
      nearest[node] = site;
    }
  }
  for (; site < x.length; site++) forEachRowIn(sheet, x[site], y[site], radius, mark);
  return { nearest, squares };
}

/** 1 for each node within the radius of one that is 1 in `centres`. */
export function widened(sheet: Sheet, centres: Uint8Array, radius: number): Uint8Array {
  const { columns } = sheet;
  const covered = centres.slice();
  const cover = (row: number, first: number, last: number): void =>
    void covered.fill(1, row * columns + first, row * columns + last + 1);
  for (let node = 0; node < centres.length; node++) {
    const isOnRim =
      centres[node] && !(centres[node - 1] && centres[node + 1] && centres[node - columns] && centres[node + columns]);
    if (isOnRim) forEachRowIn(sheet, node % columns, Math.floor(node / columns), radius, cover);
  }
  return covered;
}

/** 1 for each node without surface. Right from two radii inside the sheet's edge. */
export function findOpen(sheet: Sheet, { nearest }: Gaps, radius: number): Uint8Array {
  const centres = new Uint8Array(nearest.length);
  for (let node = 0; node < nearest.length; node++) if (nearest[node] < 0) centres[node] = 1;
  // A little less, so that the outermost points lie on the surface and not beside it.
  return widened(sheet, centres, radius - 1);
}
