// Paints points onto the charts that they lie on. Points stream past, so there may be any number.

import type { Values } from '../../core/batch.js';
import type { Bounds } from '../../core/bounds.js';
import { boundsOfPlaces, padded } from '../../core/bounds.js';
import { OPAQUE } from '../../field/paint.js';
import { ballsOf, triangleDistance2 } from '../../mesh/distance.js';
import { faceNormal } from '../../mesh/faces.js';
import type { Part } from '../../mesh/patch.js';
import { TriangleGrid } from '../../mesh/triangle-grid.js';
import type { Atlas } from './atlas.js';
import { columnIn, rowIn } from './atlas.js';
import type { Canvas } from './canvas.js';

/** Of a point that lies on the surface. */
const FULL_WEIGHT = 4096;

export class PointPainter {
  readonly #part: Part;
  readonly #canvas: Canvas;
  readonly #grid: TriangleGrid;
  readonly #reach: number;
  readonly #balls: ReturnType<typeof ballsOf>;
  readonly #bounds: Bounds;
  // The charts near the point in hand, and the square of the distance to each.
  readonly #charts: number[] = [];
  readonly #distances2: number[] = [];

  /** Points farther than `reach` from the part are of other surface. */
  constructor(part: Part, canvas: Canvas, reach: number) {
    [this.#part, this.#canvas, this.#reach] = [part, canvas, reach];
    this.#grid = new TriangleGrid(part, reach, Math.max(1.5 * reach, 4 * canvas.atlas.texel));
    this.#balls = ballsOf(part);
    this.#bounds = padded(boundsOfPlaces(part.positions), reach);
  }

  #findCharts(x: number, y: number, z: number): number {
    const { starts, members } = this.#grid;
    const { positions, triangles } = this.#part;
    const { chartOf, texel } = this.#canvas.atlas;
    const slot = this.#grid.slotOf(x, y, z);
    const { middles, radii } = this.#balls;
    let count = 0;
    // No triangle farther than this can matter any more.
    let limit = this.#reach;
    for (let at = starts[slot]; at < starts[slot + 1]; at++) {
      const middle = 3 * members[at];
      if (
        (middles[middle] - x) ** 2 + (middles[middle + 1] - y) ** 2 + (middles[middle + 2] - z) ** 2 >
        (limit + radii[members[at]]) ** 2
      )
        continue;
      const chart = chartOf[members[at]];
      let rank = 0;
      while (rank < count && this.#charts[rank] !== chart) rank++;
      if (rank < count && this.#distances2[rank] < texel * texel) continue;
      const distance2 = triangleDistance2(positions, triangles, members[at], x, y, z);
      if (distance2 >= (rank < count ? this.#distances2[rank] : this.#reach ** 2)) continue;
      this.#charts[rank] = chart;
      this.#distances2[rank] = distance2;
      if (rank === count) count++;
      limit = Math.min(limit, Math.sqrt(distance2) + texel);
    }
    return count;
  }

  /** `colors` are as `paintPoints` gives them. A point near a seam paints both sides, so that they match. */
  paint(positions: Values, colors: Uint32Array): void {
    const { min, max } = this.#bounds;
    const { texel } = this.#canvas.atlas;
    for (let at = 0; at < positions.length; at += 3) {
      const [x, y, z] = [positions[at], positions[at + 1], positions[at + 2]];
      if (colors[at / 3] === 0 || x < min[0] || x > max[0] || y < min[1] || y > max[1]) continue;
      const count = this.#findCharts(x, y, z);
      let least2 = Infinity;
      for (let rank = 0; rank < count; rank++) least2 = Math.min(least2, this.#distances2[rank]);
      for (let rank = 0; rank < count; rank++) {
        if (this.#distances2[rank] > (Math.sqrt(least2) + texel) ** 2) continue;
        const weight = FULL_WEIGHT / (1 + (4 * this.#distances2[rank]) / this.#reach ** 2);
        this.#canvas.splat(this.#charts[rank], positions, at, colors[at / 3], weight);
      }
    }
  }
}

/** Coloured places on a part, from which a coarser one is painted. */
export interface Samples {
  positions: Float64Array;
  colors: Uint32Array;
}

/** A place for about every `stride` texels each way. */
export function samplesOf({ positions, triangles }: Part, atlas: Atlas, pixels: Uint8Array, stride: number): Samples {
  const [places, colors]: number[][] = [[], []];
  const face = new Float64Array(3);
  let owed = 0;
  for (let first = 0; first < triangles.length; first += 3) {
    const chart = atlas.charts[atlas.chartOf[first / 3]];
    const [a, b, c] = [3 * triangles[first], 3 * triangles[first + 1], 3 * triangles[first + 2]];
    owed += Math.hypot(...faceNormal({ positions, triangles }, first, face)) / 2 / (stride * atlas.texel) ** 2;
    for (; owed > 0; owed--) {
      // The plastic number's sequence fills a square evenly, and its upper half is folded into the triangle.
      let [u, v] = [(0.7548776662 * colors.length) % 1, (0.569840291 * colors.length) % 1];
      if (u + v > 1) [u, v] = [1 - u, 1 - v];
      const at = places.length;
      for (let axis = 0; axis < 3; axis++)
        places.push((1 - u - v) * positions[a + axis] + u * positions[b + axis] + v * positions[c + axis]);
      const texel =
        4 *
        (Math.floor(rowIn(chart, atlas.texel, places, at)) * atlas.width +
          Math.floor(columnIn(chart, atlas.texel, places, at)));
      colors.push(OPAQUE | pixels[texel] | (pixels[texel + 1] << 8) | (pixels[texel + 2] << 16));
    }
  }
  return { positions: Float64Array.from(places), colors: Uint32Array.from(colors) };
}
