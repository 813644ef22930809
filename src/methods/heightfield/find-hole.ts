// Finds the hole round a place, by flooding the nodes that are far from every point.

import { latticePlace } from '../../core/lattice.js';
import { blockTask } from '../../engine/task.js';
import { forEachRowIn, type Sheet } from '../sheet.js';
import { findGaps, widened } from './gaps.js';
import { gatherSites, type SiteSource } from './sites.js';

/** Steps from the place to the edge of what is searched. */
export const SEARCHED = 96;

export interface Hole {
  sheet: Sheet;
  voxel: number;
  /** 1 for each node in it or on its rim. */
  mask: Uint8Array;
  /** Of the largest empty disc in it, in the world. */
  width: number;
}

export function holeHolds({ sheet: { corner, columns, rows }, voxel, mask }: Hole, x: number, y: number): boolean {
  const [column, row] = [x, y].map((at, axis) => Math.round(latticePlace(at, voxel)) - corner[axis]);
  return column >= 0 && row >= 0 && column < columns && row < rows && mask[row * columns + column] === 1;
}

/** The most steps from a node of the flood to one outside it. */
function depthOf(flood: Uint8Array, side: number): number {
  const depths = Float32Array.from(flood, (isIn) => isIn * side);
  for (const way of [1, -1]) {
    for (let node = way > 0 ? 0 : flood.length - 1; node >= 0 && node < flood.length; node += way) {
      if (!flood[node]) continue;
      const straight = Math.min(depths[node - way], depths[node - way * side]);
      const slanting = Math.min(depths[node - way * side - 1], depths[node - way * side + 1]);
      depths[node] = Math.min(depths[node], straight + 1, slanting + Math.SQRT2);
    }
  }
  return depths.reduce((a, b) => Math.max(a, b));
}

/** `wider` if it runs on beyond the search, and `covered` if the place is in no empty disc of that radius. */
async function findHole(task: SiteSource & { place: number[]; radius: number }): Promise<Hole | 'wider' | 'covered'> {
  const { voxel, place, radius } = task;
  const side = 2 * SEARCHED + 1;
  const corner = [0, 1].map((axis) => Math.round(latticePlace(place[axis], voxel)) - SEARCHED) as Sheet['corner'];
  const sheet = { corner, columns: side, rows: side, margin: 0 };
  const { nearest } = findGaps(sheet, await gatherSites(sheet, task), radius);
  const flood = new Uint8Array(side * side);
  const waiting: number[] = [];
  forEachRowIn(sheet, SEARCHED, SEARCHED, radius, (row, first, last) => {
    for (let column = first; column <= last; column++) waiting.push(row * side + column);
  });
  for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
    if (flood[node] || nearest[node] >= 0) continue;
    if ([node % side, Math.floor(node / side)].some((at) => Math.abs(at - SEARCHED) >= SEARCHED - radius - 2))
      return 'wider';
    flood[node] = 1;
    waiting.push(node - 1, node + 1, node - side, node + side);
  }
  if (!flood.includes(1)) return 'covered';
  return {
    sheet,
    voxel,
    mask: widened(sheet, flood, radius + 2),
    width: 2.2 * (depthOf(flood, side) + radius) * voxel,
  };
}

export const FIND_HOLE = blockTask('findHole', findHole);
