// Pairs the edges of triangles with those that run back along them.

import { vertexCount } from './part.js';
import type { Part } from './patch.js';

export const NONE = -1;

/** A corner stands for the edge that leaves it. */
export function following(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** The corners at each vertex, as linked lists in rising order. */
export function cornersAt(triangles: Uint32Array, count: number): { first: Int32Array; next: Int32Array } {
  const first = new Int32Array(count).fill(NONE);
  const next = new Int32Array(triangles.length);
  for (let corner = triangles.length - 1; corner >= 0; corner--) {
    next[corner] = first[triangles[corner]];
    first[triangles[corner]] = corner;
  }
  return { first, next };
}

interface Pairing {
  triangles: Uint32Array;
  /** From `cornersAt`. */
  first: Int32Array;
  next: Int32Array;
  twins: Int32Array;
  /** The edges along which more than one other runs back. */
  crowded: number[];
}

/** Pairs the edges from `start` to `end` among themselves. A second try takes only those that are left. */
function pairWithin(
  { triangles, first, next, twins, crowded }: Pairing,
  start: number,
  end: number,
  isSecond: boolean,
): void {
  for (let edge = start; edge < end; edge++) {
    if (isSecond && twins[edge] !== NONE) continue;
    let found = 0;
    for (let back = first[triangles[following(edge)]]; back !== NONE; back = next[back]) {
      if (triangles[following(back)] !== triangles[edge]) continue;
      found++;
      if (twins[edge] !== NONE || twins[back] !== NONE || back < start || back >= end) continue;
      twins[edge] = back;
      twins[back] = edge;
    }
    if (found > 1 && !isSecond) crowded.push(edge);
  }
}

/** Pairs each edge with one that runs back along it: in its own stretch if it can, each of which stops at one of `ends`. */
export function pairEdges(triangles: Uint32Array, count: number, ends: number[]): Pairing {
  const twins = new Int32Array(triangles.length).fill(NONE);
  const pairing = { triangles, ...cornersAt(triangles, count), twins, crowded: [] };
  for (const [at, end] of ends.entries()) pairWithin(pairing, ends[at - 1] ?? 0, end, false);
  if (ends.length > 1) pairWithin(pairing, 0, twins.length, true);
  return pairing;
}

/** For each corner, the one whose edge runs back along its own, or −1. */
export function twinsOf(part: Part): Int32Array {
  return pairEdges(part.triangles, vertexCount(part), [part.triangles.length]).twins;
}
