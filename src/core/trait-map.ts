// What kind of place each brick is: how much it is smoothed, and how its normals get their side.

import { BrickMarks } from './brick-marks.js';
import { ancestorOf, type BrickKey, bricksAround } from './brick-table.js';
import { AERIAL, HEIGHTS, PROPAGATES, SMOOTHING } from './kernel-constants.js';
import type { LevelMap } from './level-map.js';
import { type Area, hullOf } from './region.js';

/** Sides are decided by district: a column that is as wide as a brick of so many levels up. */
export const DISTRICT_LEVELS = 2;
/** Near a scanner the levels are so fine that a district is only floor, or only ceiling. So coarser ones have a say too. */
export const DISTRICTS_ASKED = 4;
/** Marks the key of a district, whose z is 0, if it has been probed. */
export const DISTRICT = 2 * Math.max(AERIAL, HEIGHTS, PROPAGATES);

/** A map, or its part round a tile, as plain data. */
export interface TraitRows {
  /** Of its bricks on the base level. */
  voxel: number;
  /** On the base level, the length of a step of `SMOOTHING`. */
  step: number;
  /** The traits where the rows say nothing. */
  usual: number;
  rows: Int32Array;
}

/** What was found out about a scan, place by place. Without a map there is one level, and without traits one kind of place. */
export interface Places {
  map?: LevelMap;
  traits?: TraitMap;
}

export function districtOf(key: BrickKey, level: number): BrickKey {
  return ancestorOf(key, level + DISTRICT_LEVELS).with(3, 0) as BrickKey;
}

export class TraitMap {
  readonly data: TraitRows;
  readonly marks: BrickMarks;

  constructor(data: TraitRows) {
    this.data = data;
    this.marks = new BrickMarks(data.voxel, data.rows);
  }

  sidesOf(key: BrickKey): number {
    let nearest = 0;
    for (let level = key[0]; level < key[0] + DISTRICTS_ASKED; level++) {
      const bits = this.marks.get(districtOf(key, level));
      if (bits & PROPAGATES) return PROPAGATES;
      if (!(nearest & DISTRICT)) nearest = bits;
    }
    return nearest & DISTRICT ? nearest & AERIAL : this.data.usual & (AERIAL | PROPAGATES);
  }

  traitsOf(key: BrickKey): number {
    return ((this.marks.get(key) | this.data.usual) & (SMOOTHING | HEIGHTS)) | this.sidesOf(key);
  }

  /** Whether any brick may have one of the traits. */
  has(traits: number): boolean {
    return (this.data.usual & traits) !== 0 || this.marks.keysWith(traits).length > 0;
  }

  /** Whether any brick may be neither smoothed nor seen from the air. Only such a one has sharp edges. */
  get mayBeSharp(): boolean {
    const { usual } = this.data;
    if (usual & SMOOTHING) return false;
    return !(usual & AERIAL) || this.marks.keysWith(DISTRICT).some((key) => !(this.marks.get(key) & AERIAL));
  }

  /** In steps. */
  get mostSmoothing(): number {
    const stepsIn = (key: BrickKey): number => this.marks.get(key) & SMOOTHING;
    return this.marks
      .keysWith(SMOOTHING)
      .reduce((most, key) => Math.max(most, stepsIn(key)), this.data.usual & SMOOTHING);
  }

  /** Where the other map, which has the same usual traits, gives another result. Smoothing blends into the bricks around. */
  differences(other: TraitMap): Area[] {
    return this.marks.differences(other.marks).map((key) => {
      const isDistrictOnly = !((this.marks.get(key) ^ other.marks.get(key)) & (SMOOTHING | HEIGHTS));
      return hullOf(this.marks.areasOf(isDistrictOnly ? [key] : bricksAround(key)));
    });
  }

  /** The part that tells of the bricks of a level and of coarser ones, within `reach` of an area. */
  slice(area: Area, reach: number, level: number): TraitRows {
    return { ...this.data, rows: this.marks.slice(area, reach, level, Infinity) };
  }
}
