// A part of the map, as boxes in plan. Work that is confined to one runs only on the bricks that it touches.

import Flatbush from 'flatbush';
import type { Bounds } from './bounds.js';
import { BRICK, brickOf, scaleOf, type Tile, worldPlace } from './lattice.js';

/** In the world: least x and y, then greatest. */
export type Area = [number, number, number, number];

export function areaOf({ min, max }: Bounds): Area {
  return [min[0], min[1], max[0], max[1]];
}

export function widened([left, front, right, back]: Area, by: number): Area {
  return [left - by, front - by, right + by, back + by];
}

/** The least area that holds these. */
export function hullOf(areas: Area[]): Area {
  return areas.reduce((hull, area) => hull.map((side, at) => (at < 2 ? Math.min : Math.max)(side, area[at])) as Area);
}

export function intersectionOf(area: Area, limits: Area): Area {
  return area.map((side, at) => (at < 2 ? Math.max : Math.min)(side, limits[at])) as Area;
}

/** Stops a hair short of the tile's sides, so that rounding cannot take in its neighbours. */
export function areaOfTile({ low, high, level = 0 }: Tile, voxel: number): Area {
  const sides = [low[0], low[1], high[0], high[1]].map((brick) => worldPlace(brick * BRICK, voxel, level)) as Area;
  return widened(sides, -0.001 * voxel * scaleOf(level));
}

/** The columns of bricks that an area touches. */
export function tileOver([left, front, right, back]: Area, voxel: number, level = 0): Tile {
  return {
    low: [brickOf(left, voxel, level), brickOf(front, voxel, level), 0],
    high: [brickOf(right, voxel, level) + 1, brickOf(back, voxel, level) + 1, 0],
    level,
  };
}

export function inWholeBricks(area: Area, voxel: number, level = 0): Area {
  return areaOfTile(tileOver(area, voxel, level), voxel);
}

function columnsIn({ low, high }: Tile): number {
  return (high[0] - low[0]) * (high[1] - low[1]);
}

export class Region {
  readonly areas: Area[];
  readonly #index: Flatbush;

  /** There must be an area. They may overlap. */
  constructor(areas: Area[]) {
    this.areas = areas;
    this.#index = new Flatbush(areas.length);
    for (const area of areas) this.#index.add(...area);
    this.#index.finish();
  }

  meets(area: Area): boolean {
    return this.#index.search(...area).length > 0;
  }

  /** The places among its own areas of those that meet this one, in order. */
  placesMeeting(area: Area): number[] {
    return this.#index.search(...area).sort((a, b) => a - b);
  }

  /** The parts of the area that lie in the region. */
  partsOf(area: Area): Area[] {
    return this.#index.search(...area).map((found) => intersectionOf(area, this.areas[found]));
  }

  /** The least box of the tile's bricks that holds all that the region touches, and about how much of it is touched. */
  trim(tile: Tile, voxel: number): { tile: Tile; share: number } | undefined {
    const trimmed: Tile = {
      ...tile,
      low: [Infinity, Infinity, tile.low[2]],
      high: [-Infinity, -Infinity, tile.high[2]],
    };
    let columns = 0;
    for (const found of this.#index.search(...areaOfTile(tile, voxel))) {
      const part = tileOver(this.areas[found], voxel, tile.level);
      for (const axis of [0, 1]) {
        part.low[axis] = Math.max(part.low[axis], tile.low[axis]);
        part.high[axis] = Math.min(part.high[axis], tile.high[axis]);
        trimmed.low[axis] = Math.min(trimmed.low[axis], part.low[axis]);
        trimmed.high[axis] = Math.max(trimmed.high[axis], part.high[axis]);
      }
      columns += columnsIn(part);
    }
    return columns > 0 ? { tile: trimmed, share: columns / columnsIn(trimmed) } : undefined;
  }
}
