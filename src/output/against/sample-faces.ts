// Covers triangles with points, so that a mesh can be searched as a scan is.

import { type Bounds, boundsOfPlaces, overlaps, type Vector } from '../../core/bounds.js';
import { cross, vectorAt } from '../../math/vectors.js';
import type { Faces } from '../../mesh/patch.js';

/** In steps. A longer triangle is halved, so that its parts outside the bounds cost nothing. */
const LONGEST_EDGE = 64;
const POINTS_IN_BATCH = 2 ** 16;

function between(from: Vector, to: Vector, share: number): Vector {
  return from.map((value, axis) => value + share * (to[axis] - value)) as Vector;
}

function wayOf(from: Vector, to: Vector): Vector {
  return [to[0] - from[0], to[1] - from[1], to[2] - from[2]];
}

/** The points lie at most `step` apart, in rows along each triangle's longest edge. */
export async function* samplesOnFaces(
  { positions, triangles }: Faces,
  step: number,
  bounds: Bounds,
): AsyncGenerator<{ positions: Float64Array }> {
  let places: number[] = [];
  for (let first = 0; first < triangles.length; first += 3) {
    const waiting = [[0, 1, 2].map((corner) => vectorAt(positions, triangles[first + corner]))];
    for (let corners = waiting.pop(); corners; corners = waiting.pop()) {
      if (!overlaps(boundsOfPlaces(corners.flat()), bounds)) continue;
      const lengths = corners.map((corner, at, all) => Math.hypot(...wayOf(corner, all[(at + 1) % 3])));
      const longest = Math.max(...lengths);
      const [a, b, apex] = [...corners, ...corners].slice(lengths.indexOf(longest));
      if (longest > LONGEST_EDGE * step) {
        waiting.push([a, between(a, b, 0.5), apex], [between(a, b, 0.5), b, apex]);
        continue;
      }
      const rows = Math.ceil(Math.hypot(...cross(wayOf(a, b), wayOf(a, apex))) / longest / step);
      for (let row = 0.5; row < rows; row++) {
        const [from, to] = [between(a, apex, row / rows), between(b, apex, row / rows)];
        const count = Math.ceil((longest * (1 - row / rows)) / step);
        for (let at = 0.5; at < count; at++) places.push(...between(from, to, at / count));
      }
      if (places.length < 3 * POINTS_IN_BATCH) continue;
      yield { positions: Float64Array.from(places) };
      places = [];
    }
  }
  yield { positions: Float64Array.from(places) };
}
