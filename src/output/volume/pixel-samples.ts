// A few points of each pixel, whatever their order, and from them the heights between which the top surface lies.

import type { Grid } from './grid.js';

/** With its neighbours', enough to tell a surface from strays. */
const SAMPLES = 8;
/** It takes three points to make a surface. */
export const LEAST_POINTS = 3;
/** Of the points round a pixel. Fewer at one height are strays, or a wire. */
const LEAST_SHARE = 0.2;
/** In pixels. Within three pixels, the two sides of a step have their middles 1.5 apart, and a roof and its floor none. */
const SIDE_BY_SIDE = 0.9;

/** Some of the points round a pixel, with no gap between their heights. */
interface Layer {
  low: number;
  high: number;
  /** Of their middle. */
  x: number;
  y: number;
}

const bits = new Float64Array(3);
const words = new Int32Array(bits.buffer);

export function hashOfPlace(x: number, y: number, z: number): number {
  bits[0] = x;
  bits[1] = y;
  bits[2] = z;
  let hash = 1;
  for (let at = 0; at < words.length; at++) {
    hash = Math.imul(hash ^ words[at], 0x2c1b3c6d);
    hash ^= hash >>> 15;
  }
  return hash >>> 0;
}

/** Keeps the points that hash lowest. It holds 97 bytes a pixel. */
export class PixelSamples {
  readonly #grid: Grid;
  readonly #counts: Uint8Array;
  /** Half of a hash, and then a byte each for x and y within the pixel. */
  readonly #tags: Uint32Array;
  readonly #heights: Float64Array;
  /** The slots round the pixel in hand. */
  readonly #near: number[] = [];

  constructor(grid: Grid) {
    const pixels = grid.width * grid.height;
    this.#grid = grid;
    this.#counts = new Uint8Array(pixels);
    this.#tags = new Uint32Array(SAMPLES * pixels);
    this.#heights = new Float64Array(SAMPLES * pixels);
  }

  get arrays(): (Uint8Array | Uint32Array | Float64Array)[] {
    return [this.#counts, this.#tags, this.#heights];
  }

  /** `x` and `y` go from 0 to 1 within the pixel. */
  add(pixel: number, x: number, y: number, z: number): void {
    const tags = this.#tags;
    const heights = this.#heights;
    const tag = ((hashOfPlace(x, y, z) << 16) | ((x * 256) << 8) | (y * 256)) >>> 0;
    const first = SAMPLES * pixel;
    let slot = first + this.#counts[pixel];
    if (slot < first + SAMPLES) this.#counts[pixel]++;
    for (; slot > first && (tags[slot - 1] - tag || heights[slot - 1] - z) > 0; slot--) {
      if (slot === first + SAMPLES) continue;
      tags[slot] = tags[slot - 1];
      heights[slot] = heights[slot - 1];
    }
    if (slot === first + SAMPLES) return;
    tags[slot] = tag;
    heights[slot] = z;
  }

  #gatherNear(pixel: number): number[] {
    const { width, height } = this.#grid;
    const column = pixel % width;
    const row = (pixel - column) / width;
    const near = this.#near;
    near.length = 0;
    for (let y = Math.max(0, row - 1); y <= row + 1 && y < height; y++) {
      for (let x = Math.max(0, column - 1); x <= column + 1 && x < width; x++) {
        const other = y * width + x;
        for (let rank = 0; rank < this.#counts[other]; rank++) near.push(SAMPLES * other + rank);
      }
    }
    return near;
  }

  /** From the top, without strays. */
  #layersOf(near: number[], gap: number): Layer[] {
    const [heights, tags, { width }] = [this.#heights, this.#tags, this.#grid];
    const layers: Layer[] = [];
    near.sort((a, b) => heights[b] - heights[a]);
    for (let at = 0, first = 0, x = 0, y = 0; at < near.length; at++) {
      const pixel = Math.floor(near[at] / SAMPLES);
      x += (pixel % width) + ((tags[near[at]] >>> 8) & 255) / 256;
      y += Math.floor(pixel / width) + (tags[near[at]] & 255) / 256;
      if (at + 1 < near.length && heights[near[at]] - heights[near[at + 1]] <= gap) continue;
      const count = at + 1 - first;
      if (count >= Math.max(LEAST_POINTS, LEAST_SHARE * near.length))
        layers.push({ low: heights[near[at]], high: heights[near[first]], x: x / count, y: y / count });
      first = at + 1;
      x = y = 0;
    }
    return layers;
  }

  /** For each pixel the least and greatest height of a point that counts, or NaN. Heights more than `gap` apart are of two layers. */
  limits(gap: number): Float64Array {
    const limits = new Float64Array(2 * this.#counts.length).fill(Number.NaN);
    const heights = this.#heights;
    for (let pixel = 0; pixel < this.#counts.length; pixel++) {
      if (this.#counts[pixel] === 0) continue;
      const near = this.#gatherNear(pixel);
      if (near.length < LEAST_POINTS) continue;
      let low = Infinity;
      let high = -Infinity;
      for (let at = 0; at < near.length; at++) {
        low = Math.min(low, heights[near[at]]);
        high = Math.max(high, heights[near[at]]);
      }
      if (high - low > gap) {
        const [top, ...lower] = this.#layersOf(near, gap);
        if (!top) continue;
        // A pixel on a step counts both sides, or whatever stands up would grow by half a pixel all round.
        const beside = lower.findLast(({ x, y }) => Math.hypot(x - top.x, y - top.y) > SIDE_BY_SIDE);
        low = (beside ?? top).low;
        high = top.high;
      }
      limits[2 * pixel] = low - gap / 2;
      limits[2 * pixel + 1] = high + gap / 2;
    }
    return limits;
  }
}
