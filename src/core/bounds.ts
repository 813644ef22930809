export type Vector = [x: number, y: number, z: number];

export interface Bounds {
  min: Vector;
  max: Vector;
}

export const AXES = [0, 1, 2] as const;

export function emptyBounds(): Bounds {
  return { min: [Infinity, Infinity, Infinity], max: [-Infinity, -Infinity, -Infinity] };
}

export function include(bounds: Bounds, other: Bounds): void {
  for (const axis of AXES) {
    bounds.min[axis] = Math.min(bounds.min[axis], other.min[axis]);
    bounds.max[axis] = Math.max(bounds.max[axis], other.max[axis]);
  }
}

/** The bounds of interleaved positions `start` to `end`. */
export function boundsOf(positions: ArrayLike<number>, start: number = 0, end: number = positions.length / 3): Bounds {
  let [minX, minY, minZ] = [Infinity, Infinity, Infinity];
  let [maxX, maxY, maxZ] = [-Infinity, -Infinity, -Infinity];
  for (let at = 3 * start; at < 3 * end; at += 3) {
    const x = positions[at];
    const y = positions[at + 1];
    const z = positions[at + 2];
    if (x < minX) minX = x;
    if (x > maxX) maxX = x;
    if (y < minY) minY = y;
    if (y > maxY) maxY = y;
    if (z < minZ) minZ = z;
    if (z > maxZ) maxZ = z;
  }
  return { min: [minX, minY, minZ], max: [maxX, maxY, maxZ] };
}

export function around([x, y, z]: Vector, radius: number): Bounds {
  return { min: [x - radius, y - radius, z - radius], max: [x + radius, y + radius, z + radius] };
}

export function longestSide({ min, max }: Bounds): number {
  return Math.max(...AXES.map((axis) => max[axis] - min[axis]));
}

/** The largest coordinate, whatever its sign. */
export function magnitude({ min, max }: Bounds): number {
  return Math.max(...min.map(Math.abs), ...max.map(Math.abs));
}
