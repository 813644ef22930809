// The contours within one tile, by marching squares between the centres of pixels. Two choices are GDAL's, so that the
// lines agree with `gdal_contour`: they run on to the rim of the last pixel with data, and all saddles are cut one way.

import { TILE_SIDE } from './raster.js';

/** A tile's squares have their south-west corners in it, so they need one more row and column. */
export const NODES = TILE_SIDE + 1;

/** A crossing is numbered by a node and a place: on its edge to the east or north, or on a spoke of its square. */
const PLACE = { east: 0, north: 1, firstSpoke: 2, count: 6 };
/** A square's corners, anticlockwise from the south-west. Each side follows the corner of its number. */
const CORNERS = [0, 1, NODES + 1, NODES];
const SIDES = [PLACE.east, PLACE.count + PLACE.north, NODES * PLACE.count + PLACE.east, PLACE.north];
/** In a saddle, the side that each is joined to. */
const ACROSS_SADDLE = [3, 2, 1, 0];

/** Higher ground is on its left. */
export interface Stretch {
  /** x and y in turn, in pixels from the first node. A ring's first point is also its last. */
  points: number[];
  isRing: boolean;
  /** Where it crosses the tile's border, as a node and whether on that node's edge to the north. */
  entry?: Crossing;
  exit?: Crossing;
}
export type Crossing = [x: number, y: number, isNorthward: boolean];

function onBorder(crossing: number): Crossing | undefined {
  const [node, place] = [Math.floor(crossing / PLACE.count), crossing % PLACE.count];
  const [x, y] = [node % NODES, Math.floor(node / NODES)];
  const isBorder = place === PLACE.east ? y % TILE_SIDE === 0 : place === PLACE.north && x % TILE_SIDE === 0;
  return isBorder ? [x, y, place === PLACE.north] : undefined;
}

/** Of those that are not NaN. */
function meanOf(heights: number[]): number {
  const known = heights.filter((height) => !Number.isNaN(height));
  return known.reduce((sum, height) => sum + height, 0) / known.length;
}

/** Links the sides where a line comes in to those where it leaves. Corners and sides are in the order of a square's. */
function link(next: Map<number, number>, heights: number[], sides: number[], level: number): void {
  let [above, exit] = [0, 0];
  for (let corner = 0; corner < 4; corner++) if (heights[corner] >= level) above |= 1 << corner;
  // Bit n of this is the corner at the end of side n.
  const aboveAtEnd = (above >> 1) | ((above & 1) << 3);
  const isSaddle = above === 0b0101 || above === 0b1010;
  for (let side = 0; side < 4; side++) if (aboveAtEnd & ~above & (1 << side)) exit = side;
  for (let side = 0; side < 4; side++)
    if (above & ~aboveAtEnd & (1 << side)) next.set(sides[side], sides[isSaddle ? ACROSS_SADDLE[side] : exit]);
}

export class TileContours {
  lowest = Infinity;
  highest = -Infinity;
  readonly #heights: Float32Array;
  /** Of each square's corners, by its first node. */
  readonly #lows = new Float32Array(NODES ** 2).fill(Infinity);
  readonly #highs = new Float32Array(NODES ** 2).fill(-Infinity);

  /** `heights` has `NODES` rows of as many. NaN is no data. */
  constructor(heights: Float32Array) {
    this.#heights = heights;
    for (let node = 0; node < NODES * TILE_SIDE; node++) {
      if (node % NODES === TILE_SIDE) continue;
      for (let corner = 0; corner < 4; corner++) {
        const height = heights[node + CORNERS[corner]];
        if (height < this.#lows[node]) this.#lows[node] = height;
        if (height > this.#highs[node]) this.#highs[node] = height;
      }
      this.lowest = Math.min(this.lowest, this.#lows[node]);
      this.highest = Math.max(this.highest, this.#highs[node]);
    }
  }

  #cornersOf(node: number): number[] {
    return CORNERS.map((offset) => this.#heights[node + offset]);
  }

  /** A square that lacks a corner is cut into quarters by spokes from its middle, and those with data are crossed. */
  #linkSquare(next: Map<number, number>, node: number, level: number): void {
    const heights = this.#cornersOf(node);
    const sides = SIDES.map((offset) => node * PLACE.count + offset);
    if (!heights.some(Number.isNaN)) {
      link(next, heights, sides, level);
      return;
    }
    const spoke = (side: number): number => node * PLACE.count + PLACE.firstSpoke + side;
    for (const [corner, height] of heights.entries()) {
      if (Number.isNaN(height)) continue;
      const [after, before] = [(corner + 1) % 4, (corner + 3) % 4];
      const quarter = [height, meanOf([height, heights[after]]), meanOf(heights), meanOf([height, heights[before]])];
      const borders = [sides[corner], spoke(corner), spoke(before), sides[before]];
      const fromSouthWest = (items: number[]): number[] => items.map((_, at) => items[(at + 4 - corner) % 4]);
      link(next, fromSouthWest(quarter), fromSouthWest(borders), level);
    }
  }

  #addPoint(points: number[], crossing: number, level: number): void {
    const [node, place] = [Math.floor(crossing / PLACE.count), crossing % PLACE.count];
    const [x, y] = [node % NODES, Math.floor(node / NODES)];
    if (place < PLACE.firstSpoke) {
      const from = this.#heights[node];
      const share = (level - from) / (this.#heights[node + (place === PLACE.east ? 1 : NODES)] - from);
      points.push(place === PLACE.east ? x + share : x, place === PLACE.east ? y : y + share);
      return;
    }
    const [side, heights] = [place - PLACE.firstSpoke, this.#cornersOf(node)];
    const middle = meanOf(heights);
    const reach = (0.5 * (level - middle)) / (meanOf([heights[side], heights[(side + 1) % 4]]) - middle);
    points.push(x + 0.5 + reach * [0, 1, 0, -1][side], y + 0.5 + reach * [-1, 0, 1, 0][side]);
  }

  /** A pixel at just that level counts as above it. */
  *at(level: number): Generator<Stretch> {
    const next = new Map<number, number>();
    const [lows, highs] = [this.#lows, this.#highs];
    for (let node = 0; node < lows.length; node++)
      if (lows[node] < level && highs[node] >= level) this.#linkSquare(next, node, level);
    const reached = new Set(next.values());
    // What is left after the lines with a beginning is rings.
    for (const starts of [[...next.keys()].filter((crossing) => !reached.has(crossing)), next.keys()]) {
      for (const start of starts) {
        const points: number[] = [];
        let end = start;
        this.#addPoint(points, start, level);
        for (let to = next.get(end); to !== undefined; to = next.get(end)) {
          next.delete(end);
          end = to;
          this.#addPoint(points, end, level);
        }
        yield end === start
          ? { points, isRing: true }
          : { points, isRing: false, entry: onBorder(start), exit: onBorder(end) };
      }
    }
  }
}
