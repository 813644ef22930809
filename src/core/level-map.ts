// Which level each place is meshed at: an octree of bricks, in which leaves that touch differ by one level at most.

import type { Bounds, Vector } from './bounds.js';
import { BrickMarks } from './brick-marks.js';
import { ancestorOf, type BrickKey } from './brick-table.js';
import { LEAF, REFINED, UNDERLAID_LEAF, UNDERLAY } from './kernel-constants.js';
import { brickOf, scaleOf } from './lattice.js';
import { type Area, Region } from './region.js';
import type { Levels } from './settings.js';

/** A map, or its part round a tile, as plain data. */
export interface LevelRows {
  voxel: number;
  /** All its bricks are leaves, unless they are refined. */
  top: number;
  /** Rows of a brick's key and its roles, without those that follow from its parent's. */
  rows: Int32Array;
}

/** Looking through more bricks costs more than the work that it might spare. */
const MOST_BRICKS_ASKED = 512;

export class LevelMap {
  readonly voxel: number;
  readonly top: number;
  readonly finest: number;
  readonly rows: Int32Array;
  readonly #roles: BrickMarks;
  readonly #regions = new Map<string, Region | null>();

  constructor({ voxel, top, rows }: LevelRows) {
    [this.voxel, this.top, this.rows] = [voxel, top, rows];
    this.#roles = new BrickMarks(voxel, rows);
    this.finest = this.#roles.keysWith(REFINED).reduce((finest, [level]) => Math.min(finest, level - 1), top);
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
    return this.#roles.areasOf(this.#roles.keysWith(roles).filter((key) => key[0] === level));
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
    return this.#roles.areasOf(this.#roles.differences(other.#roles));
  }

  /** The part that tells of the bricks within `reach` of an area, from one level to another. */
  slice(area: Area, reach: number, finest: number, coarsest: number): LevelRows {
    return { voxel: this.voxel, top: this.top, rows: this.#roles.slice(area, reach, finest, coarsest + 1) };
  }
}
