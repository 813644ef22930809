// A clip sees its outline only where an edge runs from inside to outside. So large triangles are made small along it first.

import Flatbush from 'flatbush';
import type { Vector } from '../core/bounds.js';
import type { Polygon } from '../ingest/clip.js';
import { boxOfCorners, distanceToEdge, edgesOf } from '../math/rings.js';
import { vectorAt } from '../math/vectors.js';
import type { Excess } from '../mesh/refine.js';

/** In voxels: about the longest edge of a mesh on the lattice. */
const LONGEST_EDGE = 2;

/** An edge is too long if the outline comes within that length of its middle, as it does if it touches either triangle. */
export function excessNear(polygons: Polygon[], voxel: number, onMap: (place: Vector) => ArrayLike<number>): Excess {
  const sides = polygons.flat().flatMap(edgesOf);
  const index = new Flatbush(sides.length);
  for (const side of sides) index.add(...boxOfCorners(side));
  index.finish();
  return (positions, from, to) => {
    const [a, b] = [onMap(vectorAt(positions, from)), onMap(vectorAt(positions, to))];
    const [x, y, length] = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.hypot(a[0] - b[0], a[1] - b[1])];
    if (length <= LONGEST_EDGE * voxel) return 0;
    const near = index.search(x - length, y - length, x + length, y + length);
    return near.some((side) => distanceToEdge([x, y], ...sides[side]) < length) ? length : 0;
  };
}
