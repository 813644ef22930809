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

export function overlaps(a: Bounds, b: Bounds, slack: number = 0): boolean {
  return AXES.every((axis) => a.min[axis] <= b.max[axis] + slack && a.max[axis] >= b.min[axis] - slack);
}
