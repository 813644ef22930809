// Paints points onto the charts that they lie on. Points stream past, so there may be any number.

import type { Values } from '../../core/batch.js';
import { boundsOfPlaces, padded } from '../../core/bounds.js';
import { OPAQUE } from '../../field/paint.js';
import { ballsOf, triangleDistance2 } from '../../mesh/distance.js';
import { faceNormal } from '../../mesh/faces.js';
import type { Part } from '../../mesh/patch.js';
import { TriangleGrid } from '../../mesh/triangle-grid.js';
import { type Atlas, columnIn, rowIn } from './atlas.js';
import type { Canvas } from './canvas.js';

/** Of a point that lies on the surface. */
const FULL_WEIGHT = 4096;

/** `colors` are as `paintPoints` gives them. A point near a seam paints both sides, so that they match. */
type PointPainter = (places: Values, colors: Uint32Array) => void;

/** Points farther than `reach` from the part are of other surface. */
export function pointPainter(part: Part, canvas: Canvas, reach: number): PointPainter {
  const { positions, triangles } = part;
  const { chartOf, texel } = canvas.atlas;
  const grid = new TriangleGrid(part, reach, Math.max(1.5 * reach, 4 * texel));
  const { starts, members } = grid;
  const { middles, radii } = ballsOf(part);
  const { min, max } = padded(boundsOfPlaces(positions), reach);
  // The charts near the point in hand, and the square of the distance to each.
  const [charts, distances2]: number[][] = [[], []];

  function findCharts(x: number, y: number, z: number): number {
    const slot = grid.slotOf(x, y, z);
    let count = 0;
    // No triangle farther than this can matter any more.
    let limit = reach;
    for (let at = starts[slot]; at < starts[slot + 1]; at++) {
      const middle = 3 * members[at];
      if (
        (middles[middle] - x) ** 2 + (middles[middle + 1] - y) ** 2 + (middles[middle + 2] - z) ** 2 >
        (limit + radii[members[at]]) ** 2
      )
        continue;
      const chart = chartOf[members[at]];
      let rank = 0;
      while (rank < count && charts[rank] !== chart) rank++;
      if (rank < count && distances2[rank] < texel * texel) continue;
      const distance2 = triangleDistance2(positions, triangles, members[at], x, y, z);
      if (distance2 >= (rank < count ? distances2[rank] : reach ** 2)) continue;
      charts[rank] = chart;
      distances2[rank] = distance2;
      if (rank === count) count++;
      limit = Math.min(limit, Math.sqrt(distance2) + texel);
    }
    return count;
  }

  return (places, colors) => {
    for (let at = 0; at < places.length; at += 3) {
      const [x, y, z] = [places[at], places[at + 1], places[at + 2]];
      if (colors[at / 3] === 0 || x < min[0] || x > max[0] || y < min[1] || y > max[1]) continue;
      const count = findCharts(x, y, z);
      let least2 = Infinity;
      for (let rank = 0; rank < count; rank++) least2 = Math.min(least2, distances2[rank]);
      for (let rank = 0; rank < count; rank++) {
        if (distances2[rank] > (Math.sqrt(least2) + texel) ** 2) continue;
        const weight = FULL_WEIGHT / (1 + (4 * distances2[rank]) / reach ** 2);
        canvas.splat(charts[rank], places, at, colors[at / 3], weight);
      }
    }
  };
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
