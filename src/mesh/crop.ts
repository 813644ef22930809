// Cuts patches at the sides of a box. Triangles are cut through rather than left out, so the new border is straight,
// stays manifold, and is the same from both sides.

import type { Vector } from '../core/bounds.js';
import { AXES, type Bounds, boundsOfPlaces, overlaps, padded } from '../core/bounds.js';
import { release } from '../core/release.js';
import { vectorAt } from '../math/vectors.js';
import { borderOf, keptPart, rowsOf, subPart, VertexPlan, vertexCount } from './part.js';
import { allKept, BORDER, type CulledPatch, type Part } from './patch.js';

/**
 * In voxels: how far vertices are kept from a cut. One that lay on it would leave triangles without area, and sheets that
 * touch. It is more than float32 rounds away over 30,000 voxels.
 */
const CLEARANCE = 1 / 256;

/** Where an edge crosses a side. */
interface Cut {
  vertex: number;
  ends: [low: number, high: number];
  /** 0 for the lower side, and 1 for the upper. */
  side: number;
  uses: number;
}

/** The key of a cut on an edge between two parts. Its last word is negative, as no lattice key's is. */
export function keyOfCut(ends: Int32Array[], seed: number): number[] {
  const words = ends.flatMap((row) => [...row.subarray(BORDER.key, BORDER.vertex)]);
  return [0x2c1b3c6d, 0x297a2d39, 0x1b873593, 0x3d4d51cb].map((factor, word) => {
    const hash = words.reduce((mixed, next) => Math.imul(mixed ^ (mixed >>> 15) ^ next, factor), seed + 1);
    return word === 3 ? hash | 0x80000000 : hash;
  });
}

function withCuts(border: Int32Array, cuts: Iterable<Cut>, axis: number): Int32Array {
  const rows = new Map<number, ArrayLike<number>>(rowsOf(border).map((row) => [row[BORDER.vertex], row]));
  for (const { vertex, ends, side, uses } of cuts) {
    const endRows = ends.map((end) => rows.get(end) as Int32Array);
    if (uses === 1 && endRows.every(Boolean)) rows.set(vertex, [...keyOfCut(endRows, 2 * axis + side), vertex, 2, 1]);
  }
  return borderOf([...rows.values()]);
}

/** What cuts a part. Vertices in zone 1 stay, and those in 0 and 2 lie beyond a lower and an upper side. */
interface Knife {
  /** It tells this knife's cuts from those of others. */
  axis: number;
  zoneOf(vertex: number): number;
  /** How far from the lower end of an edge it crosses the side. */
  shareOf(low: number, high: number, side: number): number;
  /** For sides across the axis: their coordinates. */
  sides?: [number, number];
}

/** Keeps what lies from the first of the `sides` up to, but not on, the second. */
function slab(positions: Float64Array, axis: number, sides: [number, number]): Knife {
  const along = (vertex: number): number => positions[3 * vertex + axis];
  return {
    axis,
    sides,
    zoneOf: (vertex) => Number(along(vertex) >= sides[0]) + Number(along(vertex) >= sides[1]),
    shareOf: (low, high, side) => (sides[side] - along(low)) / (along(high) - along(low)),
  };
}

function cut(part: Part, { axis, sides, zoneOf, shareOf }: Knife): Part {
  const count = vertexCount(part);
  const zones = new Uint8Array(count).map((_, vertex) => zoneOf(vertex));
  const plan = new VertexPlan(count);
  const cuts = new Map<number, Cut>();
  /** Always from the edge's lower end, so that both sides of the cut round alike. */
  function cutOf(from: number, to: number, side: number): number {
    const [low, high] = zones[from] < zones[to] ? [from, to] : [to, from];
    const key = 2 * (low * count + high) + side;

    const found: Cut = cuts.get(key) ?? {
      vertex: plan.blend(low, high, shareOf(low, high, side)),
      ends: [low, high],
      side,
      uses: 0,
    };
    cuts.set(key, found);
    found.uses++;
    return found.vertex;
  }

  const triangles = new Uint32Array(3 * part.triangles.length);
  const corners = new Uint32Array(5);
  let length = 0;
  for (let first = 0; first < part.triangles.length; first += 3) {
    let found = 0;
    for (let corner = 0; corner < 3; corner++) {
      const from = part.triangles[first + corner];
      const to = part.triangles[first + ((corner + 1) % 3)];
      if (zones[from] === 1) corners[found++] = from;
      for (let zone = zones[from]; zone < zones[to]; zone++) corners[found++] = cutOf(from, to, zone);
      for (let zone = zones[from]; zone > zones[to]; zone--) corners[found++] = cutOf(from, to, zone - 1);
    }
    for (let last = 2; last < found; last++) {
      triangles[length++] = corners[0];
      triangles[length++] = corners[last - 1];
      triangles[length++] = corners[last];
    }
  }
  release(zones);
  const all = { ...plan.make(part), triangles, border: withCuts(part.border, cuts.values(), axis) };
  if (sides) for (const { vertex, side } of cuts.values()) all.positions[3 * vertex + axis] = sides[side];
  const inside = subPart(all, triangles.subarray(0, length)).part;
  release(...Object.values(all));
  return inside;
}

/** A copy in which no place lies within `clearance` of a side. Places keep their order, so no two come to be one. */
function clearOf(positions: Float64Array, axis: number, sides: number[], clearance: number): Float64Array {
  const moved = positions.slice();
  for (const side of sides) {
    for (let at = axis; at < moved.length; at += 3) {
      const offset = moved[at] - side;
      if (Math.abs(offset) < 2 * clearance) moved[at] = side + offset / 2 + (offset < 0 ? -clearance : clearance);
    }
  }
  return moved;
}

/** The part of the patch in the box, if any. The patch is left as it is. */
export function cropPatch(
  whole: CulledPatch,
  box: Bounds,
  voxel: number,
  bounds: Bounds = boundsOfPlaces(whole.patch.positions),
): CulledPatch | undefined {
  if (!overlaps(bounds, box)) return undefined;
  const clearance = CLEARANCE * voxel;
  const { min, max } = padded(bounds, 2 * clearance);
  const axes = AXES.filter((axis) => min[axis] < box.min[axis] || max[axis] >= box.max[axis]);
  const kept = keptPart(whole);
  // Cutting numbers the vertices afresh. So that tiling cannot show, that is done where nothing is cut too.
  let part = axes.length > 0 ? kept : subPart(kept, kept.triangles).part;
  for (const axis of axes) {
    const sides: [number, number] = [box.min[axis], box.max[axis]];
    const [before, positions] = [part, clearOf(part.positions, axis, sides, clearance)];
    part = cut({ ...before, positions }, slab(positions, axis, sides));
    release(positions, ...(before === kept ? [] : Object.values(before)));
  }
  return part.triangles.length > 0 ? allKept(part, whole.cell) : undefined;
}

/** Halvings of an edge, to find where it crosses an outline. */
const HALVINGS = 24;

/** In voxels: places all round a wall's vertex, farther from it than rounding moves it. */
const ROUND_WALL = Array.from({ length: 32 }, (_, at) =>
  [Math.cos, Math.sin].map((part) => part((at * Math.PI) / 16) / 10),
);

/** The part of the patch within an outline, which is followed from edge to edge. The patch is left as it is. */
export function clipPatch(whole: CulledPatch, isInside: (place: Vector) => boolean, voxel: number): CulledPatch {
  const kept = keptPart(whole);
  /** A vertex that all but lies on the outline goes, so that no cut has to be moved outside to stay clear of it. */
  function zoneOf(vertex: number): number {
    const [[x, y, z], step] = [vectorAt(kept.positions, vertex), CLEARANCE * voxel];
    // A building that was modelled within this outline has a wall along it, which stays.
    if (kept.owners[vertex] > 0)
      return Number(ROUND_WALL.some(([east, north]) => isInside([x + east * voxel, y + north * voxel, z])));
    // The corners of a tetrahedron surround the vertex in plan, whichever way is up.
    const isUpperClear = isInside([x + step, y + step, z + step]) && isInside([x - step, y - step, z + step]);
    return Number(isUpperClear && isInside([x + step, y - step, z - step]) && isInside([x - step, y + step, z - step]));
  }
  function shareOf(outer: number, inner: number): number {
    const [from, to] = [vectorAt(kept.positions, outer), vectorAt(kept.positions, inner)];
    let share = 0.5;
    for (let step = 0.25, left = HALVINGS; left > 0; step /= 2, left--)
      share += isInside(from.map((value, axis) => value + share * (to[axis] - value)) as Vector) ? -step : step;
    return Math.max(CLEARANCE, Math.min(1 - CLEARANCE, share));
  }
  return allKept(cut(kept, { axis: 3, shareOf, zoneOf }), whole.cell);
}
