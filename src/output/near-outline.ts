// A clip sees its outline only where an edge runs from inside to outside. So large triangles are made small along it first.

import Flatbush from 'flatbush';
import type { Vector } from '../core/bounds.js';
import type { Polygon } from '../ingest/clip.js';
import { vectorAt } from '../math/vectors.js';
import type { Excess } from '../mesh/refine.js';

/** In voxels: about the longest edge of a mesh on the lattice. */
const LONGEST_EDGE = 2;

type Side = [from: number[], to: number[]];

function distanceToSide(x: number, y: number, [[fromX, fromY], [toX, toY]]: Side): number {
  const [alongX, alongY] = [toX - fromX, toY - fromY];
  const share = ((x - fromX) * alongX + (y - fromY) * alongY) / (alongX ** 2 + alongY ** 2) || 0;
  const within = Math.max(0, Math.min(1, share));
  return Math.hypot(fromX + within * alongX - x, fromY + within * alongY - y);
}

/** An edge is too long if the outline comes within that length of its middle, as it does if it touches either triangle. */
export function excessNear(polygons: Polygon[], voxel: number, onMap: (place: Vector) => ArrayLike<number>): Excess {
  const sides = polygons.flat().flatMap((ring) => ring.map((from, at): Side => [from, ring[(at + 1) % ring.length]]));
  const index = new Flatbush(sides.length);
  for (const [[fromX, fromY], [toX, toY]] of sides)
    index.add(Math.min(fromX, toX), Math.min(fromY, toY), Math.max(fromX, toX), Math.max(fromY, toY));
  index.finish();
  return (positions, from, to) => {
    const [a, b] = [onMap(vectorAt(positions, from)), onMap(vectorAt(positions, to))];
    const [x, y, length] = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.hypot(a[0] - b[0], a[1] - b[1])];
    if (length <= LONGEST_EDGE * voxel) return 0;
    const near = index.search(x - length, y - length, x + length, y + length);
    return near.some((side) => distanceToSide(x, y, sides[side]) < length) ? length : 0;
  };
}
