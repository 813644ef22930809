// A coarse summary of the points, which is cheap to read from far around a region: one record for each square of 4² voxels.

import type { PointBatch } from '../../core/batch.js';
import { BRICK, latticePlace, type Tile } from '../../core/lattice.js';
import type { TileInput } from '../../engine/tiles.js';
import { LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import { ROLE, ROLE_OF_CLASS } from './classes.js';
import { addRecord, type Records, roomForRecords } from './records.js';

/** In voxels. */
export const SQUARE = 4;
/** A record's values: the points' box in the square, and the heights of the lowest ground and water over the lowest point. */
export const OVERVIEW = { left: 0, front: 1, right: 2, back: 3, ground: 4, water: 5, length: 6 } as const;
/** Places in a row of sums. Those before are the record's values. */
const SUM = { lowest: 6, highest: 7, roles: 8, x: 9, y: 10 } as const;

const EMPTY = [Infinity, Infinity, -Infinity, -Infinity, Infinity, Infinity, Infinity, -Infinity, 0];

export interface OverviewSource {
  voxel: number;
  /** The bottom of a thick band is noise, so its highest point stands in for the lowest. */
  isThick?: boolean;
}

class Squares {
  readonly rows: number[][] = [];
  readonly #found = new Map<number, number[]>();
  readonly #box: number[];
  /** In squares. Keys count from it, so that they stay small. */
  #start: number[] | undefined;

  constructor({ low, high }: Tile) {
    this.#box = [low[0], low[1], high[0], high[1]].map((brick) => brick * BRICK);
  }

  #rowAt(column: number, row: number): number[] {
    this.#start ??= [column, row];
    const key =
      column - this.#start[0] + (row - this.#start[1]) * (this.#box[2] - this.#box[0] > 16_384 ? 67_108_864 : 16_384);
    const known = this.#found.get(key);
    if (known) return known;
    const sums = [...EMPTY, column * SQUARE, row * SQUARE];
    this.#found.set(key, sums);
    this.rows.push(sums);
    return sums;
  }

  add({ count, columns: { position, class: classes } }: PointBatch, voxel: number): void {
    const [left, front, right, back] = this.#box;
    let sums = [...EMPTY, Number.NaN, Number.NaN];
    for (let point = 0; point < count; point++) {
      const x = latticePlace(position[3 * point], voxel);
      const y = latticePlace(position[3 * point + 1], voxel);
      if (x < left || x >= right || y < front || y >= back) continue;
      const z = latticePlace(position[3 * point + 2], voxel);
      const isSame = x >= sums[SUM.x] && x < sums[SUM.x] + SQUARE && y >= sums[SUM.y] && y < sums[SUM.y] + SQUARE;
      if (!isSame) sums = this.#rowAt(Math.floor(x / SQUARE), Math.floor(y / SQUARE));
      const role = ROLE_OF_CLASS[classes ? classes[point] : 0];
      sums[OVERVIEW.left] = Math.min(x, sums[OVERVIEW.left]);
      sums[OVERVIEW.front] = Math.min(y, sums[OVERVIEW.front]);
      sums[OVERVIEW.right] = Math.max(x, sums[OVERVIEW.right]);
      sums[OVERVIEW.back] = Math.max(y, sums[OVERVIEW.back]);
      sums[SUM.lowest] = Math.min(z, sums[SUM.lowest]);
      sums[SUM.highest] = Math.max(z, sums[SUM.highest]);
      const part = role === ROLE.ground ? OVERVIEW.ground : role === ROLE.water ? OVERVIEW.water : SUM.lowest;
      sums[part] = Math.min(z, sums[part]);
      sums[SUM.roles] |= 1 << role;
    }
  }
}

/** A record lies at its square's least corner and its lowest point's height. Its code has a bit for each role among its points. */
export async function overviewOf({ tile, blocks, voxel, isThick }: TileInput & OverviewSource): Promise<Records> {
  const [squares, space] = [new Squares(tile), new Uint8Array(LARGEST_BLOCK)];
  for (const block of blocks) squares.add(await peekBlock(block, space), voxel);
  const records = roomForRecords(squares.rows.length);
  for (const sums of squares.rows) {
    const lowest = sums[isThick ? SUM.highest : SUM.lowest];
    const first = addRecord(records, sums[SUM.x], sums[SUM.y], lowest, sums[SUM.roles]);
    for (let part = 0; part < OVERVIEW.length; part++)
      records.floats[first + part] = sums[part] - (part >= OVERVIEW.ground ? lowest : sums[SUM.x + (part & 1)]);
  }
  return records;
}
