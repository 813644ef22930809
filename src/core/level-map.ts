// Which level each place is meshed at: an octree of bricks, in which leaves that touch differ by one level at most.

import Flatbush from 'flatbush';
import type { Bounds, Vector } from './bounds.js';
import { ancestorOf, type BrickKey, BrickTable } from './brick-table.js';
import { LEAF, REFINED, UNDERLAID_LEAF, UNDERLAY } from './kernel-constants.js';
import { brickOf, scaleOf, type Tile } from './lattice.js';
import { type Area, areaOfTile, Region, widened } from './region.js';
import type { Levels } from './settings.js';

/** A map, or its part round a tile, as plain data. */
export interface LevelRows {
  voxel: number;
  /** All its bricks are leaves, unless they are refined. */
  top: number;
  /** Rows of a brick's key and its roles, without those that follow from its parent's. */
  rows: Int32Array;
}

export const LEVEL_ROW = { roles: 4, length: 5 } as const;
/** Looking through more bricks costs more than the work that it might spare. */
const MOST_BRICKS_ASKED = 512;

export function tileOfBrick([level, x, y, z]: BrickKey): Tile {
  return { low: [x, y, z], high: [x + 1, y + 1, z + 1], level };
}

export class LevelMap {
  readonly voxel: number;
  readonly top: number;
  readonly finest: number;
  readonly rows: Int32Array;
  readonly #roles = new BrickTable(1);
  #footprints: Flatbush | undefined;
  readonly #regions = new Map<string, Region | null>();

  constructor({ voxel, top, rows }: LevelRows) {
    [this.voxel, this.top, this.rows] = [voxel, top, rows];
    let finest = top;
    for (let at = 0; at < rows.length; at += LEVEL_ROW.length) {
      this.#roles.mark([rows[at], rows[at + 1], rows[at + 2], rows[at + 3]], rows[at + LEVEL_ROW.roles]);
      if (rows[at + LEVEL_ROW.roles] & REFINED) finest = Math.min(finest, rows[at] - 1);
    }
    this.finest = finest;
  }

  /** From the coarsest. */
  get levels(): number[] {
    return Array.from({ length: this.top - this.finest + 1 }, (_, below) => this.top - below);
  }

  get span(): Levels {
    const { voxel, finest, top } = this;
    return { count: top - finest + 1, finestVoxel: voxel * scaleOf(finest), coarsestVoxel: voxel * scaleOf(top) };
  }

  /** 0 for a brick within a coarser leaf. */
  rolesOf(key: BrickKey): number {
    if (key[0] > this.top) return REFINED;
    const own = this.#roles.get(key);
    if (own & REFINED) return own;
    const above = key[0] === this.top ? REFINED : this.#roles.get(ancestorOf(key, key[0] + 1));
    return above & REFINED ? own | LEAF | (above & UNDERLAY ? UNDERLAID_LEAF : 0) : 0;
  }

  #brickAt(level: number, [x, y, z]: Vector): BrickKey {
    return [level, brickOf(x, this.voxel, level), brickOf(y, this.voxel, level), brickOf(z, this.voxel, level)];
  }

  rolesAt(level: number, place: Vector): number {
    return this.rolesOf(this.#brickAt(level, place));
  }

  /** The level that a place is meshed at. */
  levelAt(place: Vector): number {
    let level = this.top;
    while (this.rolesAt(level, place) & REFINED) level--;
    return level;
  }

  /** False only if no brick of the level in the box has one of the roles. */
  mayMeet(level: number, { min, max }: Bounds, roles: number): boolean {
    const [[, lowX, lowY, lowZ], [, highX, highY, highZ]] = [this.#brickAt(level, min), this.#brickAt(level, max)];
    if ((highX + 1 - lowX) * (highY + 1 - lowY) * (highZ + 1 - lowZ) > MOST_BRICKS_ASKED) return true;
    for (let z = lowZ; z <= highZ; z++)
      for (let y = lowY; y <= highY; y++)
        for (let x = lowX; x <= highX; x++) if (this.rolesOf([level, x, y, z]) & roles) return true;
    return false;
  }

  /** In plan: the level's bricks that were given one of the roles. */
  #areasOf(level: number, roles: number): Area[] {
    const columns = new BrickTable(0);
    for (const key of this.#roles.keys())
      if (key[0] === level && this.#roles.get(key) & roles) columns.add([level, key[1], key[2], 0]);
    return [...columns.keys()].map((key) => areaOfTile(tileOfBrick(key), this.voxel));
  }

  /** Where the level's bricks with one of the roles lie. Null if there are none, and undefined if they are anywhere. */
  regionOf(level: number, roles: number): Region | null | undefined {
    if (roles & LEAF && level === this.top) return undefined;
    const name = `${level} ${roles}`;
    if (!this.#regions.has(name)) {
      const areas = roles & LEAF ? this.#areasOf(level + 1, REFINED) : this.#areasOf(level, roles);
      this.#regions.set(name, areas.length > 0 ? new Region(areas) : null);
    }
    return this.#regions.get(name);
  }

  /** Where some brick has other roles in the other map, which has the same top. */
  differences(other: LevelMap): Area[] {
    const columns = new BrickTable(0);
    for (const roles of [this.#roles, other.#roles])
      for (const key of roles.keys())
        if (this.#roles.get(key) !== other.#roles.get(key)) columns.add(key.with(3, 0) as BrickKey);
    return [...columns.keys()].map((key) => areaOfTile(tileOfBrick(key), this.voxel));
  }

  /** The part that tells of the bricks within `reach` of an area, from one level to another. */
  slice(area: Area, reach: number, finest: number, coarsest: number): LevelRows {
    const { voxel, top, rows } = this;
    if (rows.length === 0) return { voxel, top, rows };
    if (!this.#footprints) {
      this.#footprints = new Flatbush(this.#roles.size);
      for (const key of this.#roles.keys()) this.#footprints.add(...areaOfTile(tileOfBrick(key), voxel));
      this.#footprints.finish();
    }
    const isWanted = (row: number): boolean =>
      rows[row * LEVEL_ROW.length] >= finest && rows[row * LEVEL_ROW.length] <= coarsest + 1;
    const found = this.#footprints.search(...widened(area, reach), isWanted);
    const part = new Int32Array(found.length * LEVEL_ROW.length);
    for (let at = 0; at < part.length; at++)
      part[at] = rows[found[Math.floor(at / LEVEL_ROW.length)] * LEVEL_ROW.length + (at % LEVEL_ROW.length)];
    return { voxel, top, rows: part };
  }
}
