// Trimming leaves no small hole in a sheet, but it can cut the end off a thin tube. Such an end gets a cap, if it lies
// within one brick.

import { add, all, cross, inner, intAt, mul, setInt, unit } from '../vectors';
import { addQuad, addVertex, cellOf, normalOf, placeFrom, Vertex, vertexAt, vertexCount } from './surface';

/** The least disc that trimming takes from a sheet has a rim of 16 edges. */
const MOST_EDGES: i32 = 15;
/** A cap whose normal has a lower cosine to those of its rim would lie back to back with a small island. */
const BACK_TO_BACK: f32 = -0.5;
/** A brick with more vertices is all foam, and the rest get no caps. */
const MOST_VERTICES: i32 = 1 << 16;
const NONE: i32 = -1;

/** For each vertex that this brick alone has, the next along its rim. */
const nextOnRim = memory.data(MOST_VERTICES * 4, 16);
const ring = memory.data(MOST_EDGES * 4, 16);
let firstVertex: i32 = 0;
let listed: i32 = 0;

export function beginRims(): void {
  firstVertex = vertexCount;
  listed = 0;
}

/** The edge runs as it does in its quad. */
export function addRimEdge(from: i32, to: i32): void {
  const row = from - firstVertex;
  if (row >= MOST_VERTICES) return;
  for (; listed <= row; listed++) setInt(nextOnRim, listed, NONE);
  setInt(nextOnRim, row, to);
}

/** Follows a rim from that vertex, and forgets it. Returns how many vertices it has, or 0 if it is no small ring. */
function takeRing(start: i32): i32 {
  let count = 0;
  for (let at = start; u32(at - firstVertex) < u32(listed); count++) {
    if (count < MOST_EDGES) setInt(ring, count, at);
    const row = at - firstVertex;
    at = intAt(nextOnRim, row);
    setInt(nextOnRim, row, NONE);
    if (at === start) return count < MOST_EDGES ? count + 1 : 0;
  }
  return 0;
}

function capRing(count: i32): void {
  const first = vertexAt(intAt(ring, 0));
  const cell = cellOf(first);
  let middle = all(0);
  let normals = middle;
  let area = middle;
  for (let at = 0; at < count; at++) {
    const place = placeFrom(cell, intAt(ring, at));
    middle = add(middle, place);
    normals = add(normals, normalOf(intAt(ring, at)));
    area = add(area, cross(placeFrom(cell, intAt(ring, (at + 1) % count)), place));
  }
  if (inner(unit(area), normals) < BACK_TO_BACK * f32(count)) return;
  const index = addVertex(0, 0, 0, 0);
  const tip = vertexAt(index);
  memory.copy(changetype<usize>(tip), changetype<usize>(first), offsetof<Vertex>());
  tip.moveTo(mul(middle, all(1 / f32(count))));
  tip.face(area);
  for (let at = 0; at < count; at++) addQuad(i32x4(intAt(ring, (at + 1) % count), intAt(ring, at), index, index));
}

/** After the brick's vertices are placed. */
export function capTubes(): void {
  for (let row = 0; row < listed; row++) {
    const count = intAt(nextOnRim, row) === NONE ? 0 : takeRing(firstVertex + row);
    if (count > 0) capRing(count);
  }
}
