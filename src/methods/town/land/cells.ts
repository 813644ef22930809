// The land as it is stored: rasters for each cell, and for each region the nodes that are built on.

import type { Bounds } from '../../../core/bounds.js';
import { worldPlace } from '../../../core/lattice.js';
import type { Area } from '../../../core/region.js';
import type { Corner } from '../../../math/rings.js';
import type { BlockRef } from '../../../store/block.js';
import { valueIn } from '../../../store/records.js';
import { shifted } from '../raster.js';
import { CELL } from '../scale.js';
import type { Tree } from './trees.js';

/** A node's flags. The lowest two bits are its cover. */
export const COVER = { outside: 0, ground: 1, water: 2, bits: 3 } as const;
/** A roof is over it, a point of its cover is near, or its clutter is vegetation. */
export const IS = { built: 4, seen: 8, green: 16 } as const;

/** The tops of what stands free: clutter, decks, and decks that pass under others. */
export const SLABS = ['clutter', 'deck', 'lowerDeck'] as const;
export type SlabName = (typeof SLABS)[number];
export type HeightName = 'ground' | 'water' | SlabName;

export interface Land {
  flags: Uint8Array;
  /** In voxels over `floor`, and NaN where there is no such surface. One that is nowhere is left out. */
  heights: Partial<Record<HeightName, Float32Array>>;
  colors: Partial<Record<HeightName, Uint32Array>>;
  floor: number;
  /** Whether the survey's classes tell its buildings, and its ground. */
  knows: { buildings: boolean; ground: boolean };
  trees: Tree[];
}

/** A block of a square of the lattice, with its least node. */
export interface Square {
  start: Corner;
  block: BlockRef;
}

/** Of an area of the lattice. Heights do not count. */
export function boundsOfNodes([left, front, right, back]: Area, voxel: number): Bounds {
  return {
    min: [worldPlace(left, voxel), worldPlace(front, voxel), 0],
    max: [worldPlace(right, voxel), worldPlace(back, voxel), 0],
  };
}

/** Copies what two square rasters share. `offset` is the place in `to` of the least node of `from`. */
export function paste<Values extends Uint8Array | Uint32Array | Float32Array>(
  from: Values,
  to: Values,
  [left, front]: Corner,
): Values {
  const [fromSide, toSide] = [Math.sqrt(from.length), Math.sqrt(to.length)];
  const [first, end] = [Math.max(0, -left), Math.min(fromSide, toSide - left)];
  for (let row = Math.max(0, -front); row < fromSide && row + front < toSide && first < end; row++)
    to.set(from.subarray(row * fromSide + first, row * fromSide + end), (row + front) * toSide + left + first);
  return to;
}

/** Some cells, each of which is loaded once. */
export class LandCells {
  readonly #blocks: Map<string, BlockRef>;
  readonly #loaded = new Map<string, Land>();

  constructor(cells: Square[]) {
    this.#blocks = new Map(cells.map(({ start, block }) => [start.join(), block]));
  }

  has(start: Corner): boolean {
    return this.#blocks.has(start.join());
  }

  async at(start: Corner): Promise<Land | undefined> {
    const key = start.join();
    const block = this.#blocks.get(key);
    if (block && !this.#loaded.has(key)) this.#loaded.set(key, await valueIn(block));
    return this.#loaded.get(key);
  }

  /** The rasters of a square whose least node is `start`. They count from the lowest floor. Without a cell, a node is outside. */
  async window(start: Corner, side: number, names: readonly HeightName[]): Promise<Omit<Land, 'trees'>> {
    const parts: [Land, Corner][] = [];
    for (const corner of squaresOver([...start, start[0] + side - 1, start[1] + side - 1], CELL)) {
      const land = await this.at(corner);
      if (land) parts.push([land, [corner[0] - start[0], corner[1] - start[1]]]);
    }
    const window: Omit<Land, 'trees'> = {
      flags: new Uint8Array(side * side),
      heights: {},
      colors: {},
      floor: Math.min(...parts.map(([{ floor }]) => floor)),
      knows: {
        buildings: parts.some(([{ knows }]) => knows.buildings),
        ground: parts.some(([{ knows }]) => knows.ground),
      },
    };
    for (const [{ flags, heights, colors, floor }, offset] of parts) {
      paste(flags, window.flags, offset);
      for (const name of names) {
        const [own, rise] = [heights[name], floor - window.floor];
        if (!own) continue;
        window.heights[name] ??= new Float32Array(side * side).fill(Number.NaN);
        paste(rise === 0 ? own : shifted(own, rise), window.heights[name], offset);
        if (colors[name])
          window.colors[name] = paste(colors[name], window.colors[name] ?? new Uint32Array(side * side), offset);
      }
    }
    return window;
  }
}

/** The least nodes of the squares of a grid that hold some of the area. */
export function squaresOver([left, front, right, back]: Area, side: number): Corner[] {
  const starts: Corner[] = [];
  for (let y = Math.floor(front / side) * side; y <= back; y += side)
    for (let x = Math.floor(left / side) * side; x <= right; x += side) starts.push([x + 0, y + 0]);
  return starts;
}
