// The height of the solid ground or roof in each column of voxels, as far as an airborne scan shows it.

import type { Centre } from './centre.js';

/** In voxels. A smaller difference in height is no wall. */
export const STEP = 3;
/** In columns: the widest shadow beside a building that is taken for ground, from either side. */
const LONGEST_SHADOW = 16;
const EAVE_COLUMNS = 2;
const SUPPORT_RADIUS = 2;
const LEAST_SUPPORT = 8;
const OFF_PLANE = 0.35;
/** How many columns around a column decide its height. */
export const HEIGHTS_REACH = SUPPORT_RADIUS + EAVE_COLUMNS + LONGEST_SHADOW;

type Level = (Centre | undefined)[];

/** A grid of columns. A height is NaN where it is unknown. */
export class Heights {
  readonly left: number;
  readonly front: number;
  readonly width: number;
  readonly depth: number;
  readonly solid: Float64Array;
  /** 1 where the height was not seen but taken from the foot of a wall. */
  readonly isShadow: Uint8Array;

  constructor(centres: Centre[], left: number, front: number, width: number, depth: number) {
    [this.left, this.front, this.width, this.depth] = [left, front, width, depth];
    const [top, bottom] = [0, 1].map(() => new Float64Array(width * depth).fill(Number.NaN));
    // The highest and the lowest centre that could be a roof or the ground.
    const [highest, lowest]: Level[] = [new Array(width * depth), new Array(width * depth)];
    for (const centre of centres) {
      const column = this.columnOf(centre);
      if (!(centre.z <= top[column])) top[column] = centre.z;
      if (!(centre.z >= bottom[column])) bottom[column] = centre.z;
      if (centre.isFoliage || centre.normal[2] < 0.3) continue;
      if (centre.z > (highest[column]?.z ?? -Infinity)) highest[column] = centre;
      if (centre.z < (lowest[column]?.z ?? Infinity)) lowest[column] = centre;
    }
    this.solid = this.#mapped(
      SUPPORT_RADIUS,
      (column) => this.#solidIn(highest, column, bottom) ?? this.#solidIn(lowest, column, bottom) ?? Number.NaN,
    );
    for (let round = 0; round < EAVE_COLUMNS; round++)
      this.solid = this.#mapped(1, (column) => this.#withEave(column, top));
    this.isShadow = new Uint8Array(width * depth);
    this.solid = this.#mapped(LONGEST_SHADOW, (column) =>
      Number.isNaN(this.solid[column]) ? this.#bridged(column) : this.solid[column],
    );
  }

  columnOf({ x, y }: Centre): number {
    const [across, along] = [Math.floor(x) - this.left, Math.floor(y) - this.front];
    return across >= 0 && across < this.width ? along * this.width + across : -1;
  }

  /** Columns within `border` of the grid's edge stay unknown. */
  #mapped(border: number, heightOf: (column: number) => number): Float64Array {
    const heights = new Float64Array(this.width * this.depth).fill(Number.NaN);
    for (let row = border; row < this.depth - border; row++) {
      for (let column = row * this.width + border; column < (row + 1) * this.width - border; column++)
        heights[column] = heightOf(column);
    }
    return heights;
  }

  /** A roof or the ground goes on as a plane in the columns around, and stops the laser there. A flat spot in a tree does neither. */
  #solidIn(level: Level, column: number, bottom: Float64Array): number | undefined {
    const centre = level[column];
    if (!centre) return undefined;
    const { x, y, z, normal } = centre;
    let support = 0;
    for (let dy = -SUPPORT_RADIUS; dy <= SUPPORT_RADIUS; dy++) {
      for (let dx = -SUPPORT_RADIUS; dx <= SUPPORT_RADIUS; dx++) {
        const at = column + dy * this.width + dx;
        const other = level[at];
        if (!other || other.z - bottom[at] >= STEP) continue;
        if (Math.abs(normal[0] * (other.x - x) + normal[1] * (other.y - y) + normal[2] * (other.z - z)) < OFF_PLANE)
          support++;
      }
    }
    return support >= LEAST_SUPPORT ? z : undefined;
  }

  /** The fit at a roof's edge is rough, but its points are level with the roof beside them. */
  #withEave(column: number, top: Float64Array): number {
    const own = this.solid[column];
    if (top[column] - own < STEP) return own;
    for (const step of [1, -1, this.width, -this.width])
      if (Math.abs(this.solid[column + step] - top[column]) <= 1.5) return top[column];
    return own;
  }

  /** An unseen column takes its height from the shortest line through it between two seen ones. */
  #bridged(column: number): number {
    let [shortest, height, isShadow] = [Infinity, Number.NaN, false];
    for (const step of [1, this.width, this.width + 1, this.width - 1]) {
      const ahead = this.#firstSeen(column, step);
      const behind = ahead && this.#firstSeen(column, -step);
      const span = (ahead + behind) * (step === 1 || step === this.width ? 1 : Math.SQRT2);
      if (!behind || span >= shortest) continue;
      const [a, b] = [this.solid[column + ahead * step], this.solid[column - behind * step]];
      [shortest, height, isShadow] = [span, Math.min(a, b), Math.abs(a - b) >= STEP + 0.3 * span];
    }
    this.isShadow[column] = Number(isShadow);
    return height;
  }

  /** Steps to the first seen column, or 0. */
  #firstSeen(column: number, step: number): number {
    for (let steps = 1; steps <= LONGEST_SHADOW; steps++)
      if (!Number.isNaN(this.solid[column + steps * step])) return steps;
    return 0;
  }
}
