// Exact nearest neighbours of a few places, straight from the store.

import type { PointBatch } from '../core/batch.js';
import { around, distanceToBox2, type Vector } from '../core/bounds.js';
import { LARGEST_BLOCK, peekBlock } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';

/** Relative to the place that was asked about. */
export interface Neighbour {
  distance2: number;
  offset: Vector;
  normal?: Vector;
  intensity?: number;
}

/** Ties fall by position, so that the order of the points cannot matter. */
function compare(a: Neighbour, b: Neighbour): number {
  return (
    a.distance2 - b.distance2 || a.offset[0] - b.offset[0] || a.offset[1] - b.offset[1] || a.offset[2] - b.offset[2]
  );
}

/** The starts of the points that are no farther than `limit2`, nor than the block's `wanted` least distinct distances. */
function nearestIn(
  positions: ArrayLike<number>,
  x: number,
  y: number,
  z: number,
  limit2: number,
  wanted: number,
): number[] {
  const least = new Float64Array(wanted).fill(limit2);
  const passed: number[] = [];
  for (let at = 0; at < positions.length; at += 3) {
    const distance2 = (positions[at] - x) ** 2 + (positions[at + 1] - y) ** 2 + (positions[at + 2] - z) ** 2;
    if (distance2 > least[wanted - 1] || distance2 === 0) continue;
    passed.push(at, distance2);
    if (least.includes(distance2)) continue;
    let rank = wanted - 1;
    for (; rank > 0 && least[rank - 1] > distance2; rank--) least[rank] = least[rank - 1];
    least[rank] = distance2;
  }
  return passed.filter((_, at) => at % 2 === 0 && passed[at + 1] <= least[wanted - 1]);
}

class Nearest {
  readonly found: Neighbour[] = [];
  limit2 = Infinity;
  readonly #place: Vector;
  readonly #wanted: number;

  constructor(place: Vector, wanted: number) {
    this.#place = place;
    this.#wanted = wanted;
  }

  #insert(neighbour: Neighbour): void {
    const { found } = this;
    let at = found.length;
    while (at > 0 && compare(neighbour, found[at - 1]) < 0) at--;
    if (at > 0 && compare(neighbour, found[at - 1]) === 0) return;
    found.splice(at, 0, neighbour);
    if (found.length > this.#wanted) found.pop();
    if (found.length === this.#wanted) this.limit2 = found[found.length - 1].distance2;
  }

  scan({ columns: { position, normal, intensity } }: PointBatch): void {
    const [x, y, z] = this.#place;
    const passed = nearestIn(position, x, y, z, this.limit2, this.#wanted);
    for (const at of passed) {
      const [dx, dy, dz] = [position[at] - x, position[at + 1] - y, position[at + 2] - z];
      const distance2 = dx * dx + dy * dy + dz * dz;
      const direction: Vector | undefined = normal && [normal[at], normal[at + 1], normal[at + 2]];
      this.#insert({
        distance2,
        offset: [dx, dy, dz],
        normal: direction?.some(Boolean) ? direction : undefined,
        intensity: intensity?.[at / 3],
      });
    }
  }
}

/** For each place, its `wanted` nearest points at other positions, nearest first. Duplicates count once. */
export async function findNeighbours(index: BlockIndex, places: Vector[], wanted: number): Promise<Neighbour[][]> {
  const space = new Uint8Array(LARGEST_BLOCK);
  const results: Neighbour[][] = [];
  for (const place of places) {
    const nearest = new Nearest(place, wanted);
    const scanned = new Set<number>();
    // The blocks at the place itself bound the search for the others.
    for (const reach of [(): number => 0, (): number => Math.sqrt(nearest.limit2) * (1 + 1e-9)]) {
      const blocks = index
        .search(around(place, reach()))
        .map((block) => ({ block, gap: distanceToBox2(index.boundsOf(block), place) }));
      for (const { block, gap } of blocks.sort((a, b) => a.gap - b.gap)) {
        if (scanned.has(block) || gap > nearest.limit2) continue;
        scanned.add(block);
        nearest.scan(await peekBlock(index.refOf(block), space));
      }
    }
    results.push(nearest.found);
  }
  return results;
}

/** Fewer say nothing of a probe's surface. */
export const LEAST_NEIGHBOURS = 8;

/** A probe, and what lies around it. */
export interface Sample {
  place: Vector;
  /** Nearest first. */
  neighbours: Neighbour[];
  spacing: number;
}
