// An atlas's image while it is painted. Colours add up as whole numbers, so their order does not matter.

import { GREY } from '../../core/kernel-constants.js';
import { release } from '../../core/release.js';
import type { Part } from '../../mesh/patch.js';
import { type Atlas, columnIn, rowIn } from './atlas.js';

/** Red, green, blue, each times its weight, and the weight. */
const CHANNELS = 4;

/** Gives each texel without weight the colour of a coarser image's, which is filled in the same way first. */
function fillGaps(sums: Float64Array, width: number, height: number): void {
  let hasGaps = false;
  for (let at = 3; at < sums.length && !hasGaps; at += CHANNELS) hasGaps = sums[at] === 0;
  if (!hasGaps || width * height === 1) return;
  const [columns, rows] = [(width + 1) >> 1, (height + 1) >> 1];
  const coarse = new Float64Array(CHANNELS * columns * rows);
  for (let y = 0, at = 0; y < height; y++)
    for (let x = 0; x < width; x++)
      for (let part = 0; part < CHANNELS; part++)
        coarse[CHANNELS * ((y >> 1) * columns + (x >> 1)) + part] += sums[at++];
  fillGaps(coarse, columns, rows);
  for (let y = 0, at = 0; y < height; y++) {
    const [near, far] = [y >> 1, Math.max(0, Math.min(rows - 1, (y >> 1) + (y & 1 ? 1 : -1)))];
    for (let x = 0; x < width; x++, at += CHANNELS) {
      if (sums[at + 3] > 0) continue;
      const beside = Math.max(0, Math.min(columns - 1, (x >> 1) + (x & 1 ? 1 : -1)));
      for (let tap = 0; tap < 4; tap++) {
        const from = CHANNELS * ((tap & 2 ? far : near) * columns + (tap & 1 ? beside : x >> 1));
        const weight = ((tap & 2 ? 1 : 3) * (tap & 1 ? 1 : 3)) / coarse[from + 3];
        for (let part = 0; part < CHANNELS; part++) sums[at + part] += weight * coarse[from + part];
      }
    }
  }
}

/** With red in its lowest byte. Grey if the part has no colours. */
export function colorOfVertex({ colors }: Part, vertex: number): number {
  const at = 3 * vertex;
  return colors.length > 0 ? colors[at] | (colors[at + 1] << 8) | (colors[at + 2] << 16) : 0x010101 * GREY;
}

export class Canvas {
  readonly atlas: Atlas;
  /** For each chart, its texels row by row. */
  readonly #sums: Float64Array;
  readonly #starts: number[] = [];
  readonly #isPainted: Uint8Array;

  constructor(atlas: Atlas) {
    this.atlas = atlas;
    let length = 0;
    for (const { w, h } of atlas.charts) {
      this.#starts.push(length);
      length += CHANNELS * w * h;
    }
    this.#sums = new Float64Array(length);
    this.#isPainted = new Uint8Array(atlas.charts.length);
  }

  /** `rgb` has red in its lowest byte. A texel outside the chart is passed over. */
  add(chart: number, column: number, row: number, rgb: number, weight: number): void {
    const { x, y, w, h } = this.atlas.charts[chart];
    if (column < x || column >= x + w || row < y || row >= y + h || weight === 0) return;
    const at = this.#starts[chart] + CHANNELS * ((row - y) * w + column - x);
    this.#sums[at] += weight * (rgb & 255);
    this.#sums[at + 1] += weight * ((rgb >> 8) & 255);
    this.#sums[at + 2] += weight * ((rgb >> 16) & 255);
    this.#sums[at + 3] += weight;
    this.#isPainted[chart] = 1;
  }

  /** Shares a colour among the four texels round a place. */
  splat(chart: number, places: ArrayLike<number>, at: number, rgb: number, weight: number): void {
    const { charts, texel } = this.atlas;
    const u = columnIn(charts[chart], texel, places, at) - 0.5;
    const v = rowIn(charts[chart], texel, places, at) - 0.5;
    const [column, row] = [Math.floor(u), Math.floor(v)];
    for (let tap = 0; tap < 4; tap++) {
      const share = (tap & 1 ? u - column : 1 + column - u) * (tap & 2 ? v - row : 1 + row - v);
      this.add(chart, column + (tap & 1), row + (tap >> 1), rgb, Math.ceil(weight * share * share));
    }
  }

  /** A chart that nothing has painted takes the colours of its vertices. */
  fillFrom(part: Part): void {
    const { positions, triangles } = part;
    const wasPainted = this.#isPainted.slice();
    for (let corner = 0; corner < triangles.length; corner++) {
      const [chart, vertex] = [this.atlas.chartOf[Math.floor(corner / 3)], triangles[corner]];
      if (!wasPainted[chart]) this.splat(chart, positions, 3 * vertex, colorOfVertex(part, vertex), 16);
    }
  }

  /** Red, green, blue and an unused byte for each texel. The canvas is spent afterwards. */
  pixels(): Uint8Array {
    const { width, height, charts } = this.atlas;
    const pixels = new Uint8Array(4 * width * height).fill(GREY);
    for (const [chart, { x, y, w, h }] of charts.entries()) {
      const sums = this.#sums.subarray(this.#starts[chart], this.#starts[chart] + CHANNELS * w * h);
      fillGaps(sums, w, h);
      for (let row = y, from = 0; row < y + h; row++)
        for (let to = 4 * (row * width + x), end = to + 4 * w; to < end; to += 4, from += CHANNELS)
          for (let part = 0; part < 3; part++) pixels[to + part] = sums[from + part] / sums[from + 3] + 0.5;
    }
    release(this.#sums);
    return pixels;
  }
}
