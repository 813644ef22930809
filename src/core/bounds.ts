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

/** `places` holds x, y and z of each place in turn. */
export function boundsOfPlaces(places: ArrayLike<number>): Bounds {
  const { min, max } = emptyBounds();
  for (let at = 0; at < places.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      if (places[at + axis] < min[axis]) min[axis] = places[at + axis];
      if (places[at + axis] > max[axis]) max[axis] = places[at + axis];
    }
  }
  return { min, max };
}

export function unionOf(all: Bounds[]): Bounds {
  const union = emptyBounds();
  for (const bounds of all) include(union, bounds);
  return union;
}

/** From the least corner and then the greatest, with or without heights. */
export function boxOf(corners: number[]): Bounds {
  const [min, max] = [corners.slice(0, corners.length / 2), corners.slice(corners.length / 2)];
  return { min: [min[0], min[1], min[2] ?? -Infinity], max: [max[0], max[1], max[2] ?? Infinity] };
}

export function around([x, y, z]: Vector, radius: number): Bounds {
  return { min: [x - radius, y - radius, z - radius], max: [x + radius, y + radius, z + radius] };
}

export function padded({ min, max }: Bounds, by: number): Bounds {
  return { min: min.map((value) => value - by) as Vector, max: max.map((value) => value + by) as Vector };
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

/** The place in the bounds that is nearest to the origin. */
export function originNear(bounds: Bounds): Vector {
  return bounds.min.map((low, axis) => Math.max(low, Math.min(0, bounds.max[axis]))) as Vector;
}

/** Squared, from the place that starts at `at`. */
export function distanceToBox2({ min, max }: Bounds, places: ArrayLike<number>, at = 0): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++)
    sum += Math.max(0, min[axis] - places[at + axis], places[at + axis] - max[axis]) ** 2;
  return sum;
}
