// Some bits for each of some bricks of any levels. They travel to the tasks as rows.

import Flatbush from 'flatbush';
import { type BrickKey, BrickTable } from './brick-table.js';
import type { Tile } from './lattice.js';
import { type Area, areaOfTile, widened } from './region.js';

/** A brick's key, and then its bits. */
export const MARK_ROW = { bits: 4, length: 5 } as const;

export function tileOfBrick([level, x, y, z]: BrickKey): Tile {
  return { low: [x, y, z], high: [x + 1, y + 1, z + 1], level };
}

/** Of a table that is one number wide. */
export function markRowsOf(table: BrickTable): Int32Array {
  const rows = new Int32Array(table.size * MARK_ROW.length);
  for (let row = 0; row < table.size; row++) rows.set([...table.keyAt(row), table.values[row]], row * MARK_ROW.length);
  return rows;
}

export class BrickMarks {
  readonly #voxel: number;
  readonly #rows: Int32Array;
  readonly #table = new BrickTable(1);
  #footprints: Flatbush | undefined;

  constructor(voxel: number, rows: Int32Array) {
    [this.#voxel, this.#rows] = [voxel, rows];
    for (let at = 0; at < rows.length; at += MARK_ROW.length)
      this.#table.mark([rows[at], rows[at + 1], rows[at + 2], rows[at + 3]], rows[at + MARK_ROW.bits]);
  }

  get(key: BrickKey): number {
    return this.#table.get(key);
  }

  /** Those that have one of the bits. */
  keysWith(bits: number): BrickKey[] {
    const keys: BrickKey[] = [];
    for (let row = 0; row < this.#table.size; row++)
      if (this.#table.values[row] & bits) keys.push(this.#table.keyAt(row));
    return keys;
  }

  /** In plan, each once. */
  areasOf(keys: BrickKey[]): Area[] {
    const columns = new BrickTable(0);
    for (const key of keys) columns.add(key.with(3, 0) as BrickKey);
    return [...columns.keys()].map((key) => areaOfTile(tileOfBrick(key), this.#voxel));
  }

  /** The bricks that have other bits there. */
  differences(other: BrickMarks): BrickKey[] {
    return [...this.#table.keys(), ...other.#table.keys()].filter((key) => this.get(key) !== other.get(key));
  }

  /** The rows of the bricks within `reach` of an area, from one level to another. */
  slice(area: Area, reach: number, finest: number, coarsest: number): Int32Array {
    const rows = this.#rows;
    if (rows.length === 0) return rows;
    if (!this.#footprints) {
      this.#footprints = new Flatbush(this.#table.size);
      for (const key of this.#table.keys()) this.#footprints.add(...areaOfTile(tileOfBrick(key), this.#voxel));
      this.#footprints.finish();
    }
    const isWanted = (row: number): boolean =>
      rows[row * MARK_ROW.length] >= finest && rows[row * MARK_ROW.length] <= coarsest;
    const found = this.#footprints.search(...widened(area, reach), isWanted);
    const part = new Int32Array(found.length * MARK_ROW.length);
    for (let at = 0; at < part.length; at++)
      part[at] = rows[found[Math.floor(at / MARK_ROW.length)] * MARK_ROW.length + (at % MARK_ROW.length)];
    return part;
  }
}
