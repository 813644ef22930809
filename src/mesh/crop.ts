// Cuts patches at the sides of a box. Triangles are cut through rather than left out, so the new border is straight,
// stays manifold, and is the same from both sides.

import { AXES, type Bounds, boundsOfPlaces, overlaps } from '../core/bounds.js';
import { release } from '../core/release.js';
import { arraysOfPatch, BORDER, type Judged, type Patch } from './patch.js';

interface Side {
  axis: number;
  at: number;
  /** What lies exactly on a lower side is inside. */
  isLower: boolean;
}

/** A vertex of the result: an old one, or the place where the edge from `inner` to `outer` is cut. */
interface Made {
  inner: number;
  outer: number;
  share: number;
  uses: number;
}

function blend<Values extends Float64Array | Float32Array | Uint8Array>(
  values: Values,
  width: number,
  made: Made[],
): Values {
  const blended = new (values.constructor as new (length: number) => Values)(
    values.length > 0 ? width * made.length : 0,
  );
  const rounding = values instanceof Uint8Array ? 0.5 : 0;
  for (let to = 0; to < blended.length; to++) {
    const { inner, outer, share } = made[Math.floor(to / width)];
    const from = values[width * inner + (to % width)];
    blended[to] = from + share * (values[width * outer + (to % width)] - from) + rounding;
  }
  return blended;
}

/** The key of a cut on an edge between two tiles. Its last word is negative, as no lattice key's is. */
function keyOfCut(border: Int32Array, rows: number[], axis: number): number[] {
  const words = rows.flatMap((row) => [...border.subarray(row + BORDER.key, row + BORDER.vertex)]);
  return [0x2c1b3c6d, 0x297a2d39, 0x1b873593, 0x3d4d51cb].map((factor, word) => {
    const hash = words.reduce((mixed, next) => Math.imul(mixed ^ (mixed >>> 15) ^ next, factor), axis + 1);
    return word === 3 ? hash | 0x80000000 : hash;
  });
}

function borderOf({ border }: Patch, made: Made[], axis: number): Int32Array {
  const rowOf = new Map<number, number>();
  for (let row = 0; row < border.length; row += BORDER.length) rowOf.set(border[row + BORDER.vertex], row);
  const rows: number[] = [];
  for (const [vertex, { inner, outer, uses }] of made.entries()) {
    const [from, to] = [rowOf.get(inner), rowOf.get(outer)];
    if (from === undefined || to === undefined) continue;
    if (inner === outer) rows.push(...border.slice(from, from + BORDER.length).with(BORDER.vertex, vertex));
    else if (uses === 1) rows.push(...keyOfCut(border, [from, to], axis), vertex, 2, 1);
  }
  return Int32Array.from(rows);
}

function cut({ patch, keep }: Judged, { axis, at, isLower }: Side): Judged {
  const { positions, pieceOf } = patch;
  const isInside = (vertex: number): boolean => positions[3 * vertex + axis] >= at === isLower;
  const made: Made[] = [];
  const numbers = new Map<number, number>();
  function numberOf(inner: number, outer: number): number {
    const key = inner * pieceOf.length + outer;
    if (!numbers.has(key)) {
      const from = positions[3 * inner + axis];
      const share = inner === outer ? 0 : (at - from) / (positions[3 * outer + axis] - from);
      numbers.set(key, made.push({ inner, outer, share, uses: 0 }) - 1);
    }
    const number = numbers.get(key) as number;
    made[number].uses++;
    return number;
  }

  const triangles: number[] = [];
  for (let first = 0; first < patch.triangles.length; first += 3) {
    if (!keep[pieceOf[patch.triangles[first]]]) continue;
    const corners: number[] = [];
    for (let corner = 0; corner < 3; corner++) {
      const [from, to] = [patch.triangles[first + corner], patch.triangles[first + ((corner + 1) % 3)]];
      if (isInside(from)) corners.push(numberOf(from, from));
      if (isInside(from) !== isInside(to)) corners.push(isInside(from) ? numberOf(from, to) : numberOf(to, from));
    }
    for (let last = 2; last < corners.length; last++) triangles.push(corners[0], corners[last - 1], corners[last]);
  }
  // The two sides of a cut start from opposite ends of its edge, and must round alike.
  const upward = made.map((each) => (isLower ? reversed(each, positions, axis, at) : each));
  const result: Patch = {
    positions: blend(positions, 3, upward),
    normals: blend(patch.normals, 3, upward),
    colors: blend(patch.colors, 3, upward),
    confidence: blend(patch.confidence, 1, upward),
    triangles: Uint32Array.from(triangles),
    pieceOf: new Uint32Array(made.length),
    pieceAreas: new Float64Array(1),
    border: borderOf(patch, made, axis),
  };
  for (const [vertex, { inner, outer }] of made.entries()) if (inner !== outer) settle(result, vertex, axis, at);
  return { patch: result, keep: Uint8Array.of(1) };
}

function reversed(made: Made, positions: Float64Array, axis: number, at: number): Made {
  const { inner, outer } = made;
  if (inner === outer) return made;
  const from = positions[3 * outer + axis];
  return { ...made, inner: outer, outer: inner, share: (at - from) / (positions[3 * inner + axis] - from) };
}

/** Puts a new vertex exactly on the side, with a unit normal. */
function settle({ positions, normals }: Patch, vertex: number, axis: number, at: number): void {
  positions[3 * vertex + axis] = at;
  const normal = normals.subarray(3 * vertex, 3 * vertex + 3);
  const length = Math.hypot(...normal);
  normal.set(length > 0 ? normal.map((part) => part / length) : [0, 0, 1]);
}

/** The part of the patch in the box, if any. The patch is left as it is. */
export function cropPatch(whole: Judged, box: Bounds): Judged | undefined {
  const bounds = boundsOfPlaces(whole.patch.positions);
  if (!overlaps(bounds, box)) return undefined;
  const sides = AXES.flatMap((axis): Side[] => [
    ...(bounds.min[axis] < box.min[axis] ? [{ axis, at: box.min[axis], isLower: true }] : []),
    ...(bounds.max[axis] >= box.max[axis] ? [{ axis, at: box.max[axis], isLower: false }] : []),
  ]);
  let part = whole;
  // Cutting numbers the vertices afresh, so it is done even where it takes nothing away.
  for (const side of sides.length > 0 ? sides : [{ axis: 0, at: Infinity, isLower: false }]) {
    const before = part;
    part = cut(part, side);
    if (before !== whole) release(...arraysOfPatch(before.patch));
  }
  return part.patch.triangles.length > 0 ? part : undefined;
}
