// Distances are counted in bins, which add up alike in any order. They are finest near zero.

export const BINS = 4096;

export function distanceOfBin(bin: number, support: number): number {
  return ((bin + 0.5) / BINS) ** 2 * support;
}

/** A distance of one support or more is not counted. */
export function countDistance(bins: Float64Array, distance: number, support: number): void {
  if (distance < support) bins[Math.floor(Math.sqrt(distance / support) * BINS)]++;
}
