// One step up a level-of-detail tree: fewer triangles for the same ground, and a measured error.

import Flatbush from 'flatbush';
import { triangleDistance2 } from '../distance.js';
import { joined, subPart, VertexPlan, vertexCount } from '../part.js';
import { BORDER, type Part } from '../patch.js';
import { following, twinsOf } from './mend.js';
import { Reducer } from './reducer.js';

/** The error that is tried first, as a share of the part's size. */
const DETAIL = 1 / 600;
/** Besides those that its locked border needs. */
const MOST_TRIANGLES = 24_000;
const MOST_DOUBLINGS = 3;
/** In the errors that were asked for: no place may end up farther than this from what is left. */
const FARTHEST = 3;

/** Distances to triangles of any size, for places that come in runs of neighbours. */
class Nearness {
  readonly #positions: Float64Array;
  readonly #triangles: Uint32Array;
  readonly #index: Flatbush;
  #last = 0;

  /** There must be a triangle. */
  constructor(positions: Float64Array, triangles: Uint32Array) {
    [this.#positions, this.#triangles] = [positions, triangles];
    this.#index = new Flatbush(triangles.length / 3, 8);
    for (let first = 0; first < triangles.length; first += 3) {
      const [xs, ys] = [0, 1].map((axis) => [0, 1, 2].map((corner) => positions[3 * triangles[first + corner] + axis]));
      this.#index.add(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys));
    }
    this.#index.finish();
  }

  /** The distance, or `enough` if it is no more than that, or Infinity if it is over `most`. */
  from(x: number, y: number, z: number, enough: number, most: number): number {
    let least2 = triangleDistance2(this.#positions, this.#triangles, this.#last, x, y, z);
    for (let reach = 0; least2 > enough * enough; reach = most) {
      for (const triangle of this.#index.search(x - reach, y - reach, x + reach, y + reach)) {
        const distance2 = triangleDistance2(this.#positions, this.#triangles, triangle, x, y, z);
        if (distance2 < least2) [least2, this.#last] = [distance2, triangle];
        if (least2 <= enough * enough) return enough;
      }
      if (reach === most) return least2 <= most * most ? Math.sqrt(least2) : Infinity;
    }
    return enough;
  }
}

/**
 * How far the part's vertices, and the middles of its large triangles, lie from the reduced triangles. Where something
 * has vanished, as thin and small things do, a triangle of it is put back, so that none is farther than `most`.
 */
function measure(part: Part, reduced: Uint32Array, least: number, most: number): { error: number; restored: number[] } {
  const { positions, triangles } = part;
  const nearness = new Nearness(positions, reduced);
  const isSeen = new Uint8Array(vertexCount(part));
  const restoredAt = new Set<string>();
  const restored: number[] = [];
  let error = least;
  function visit(x: number, y: number, z: number, first: number): void {
    const distance = nearness.from(x, y, z, error, most);
    error = Math.min(distance, most);
    if (distance < Infinity) return;
    const box = [x, y, z].map((value) => Math.floor((value * Math.sqrt(3)) / most)).join();
    if (!restoredAt.has(box) && restored.at(-1) !== first) restored.push(first);
    restoredAt.add(box);
  }
  for (let first = 0; first < triangles.length; first += 3) {
    for (let corner = first; corner < first + 3; corner++) {
      const at = 3 * triangles[corner];
      if (!isSeen[triangles[corner]]) visit(positions[at], positions[at + 1], positions[at + 2], first);
      isSeen[triangles[corner]] = 1;
    }
    const a = 3 * triangles[first];
    const b = 3 * triangles[first + 1];
    const c = 3 * triangles[first + 2];
    const x = (positions[a] + positions[b] + positions[c]) / 3;
    const y = (positions[a + 1] + positions[b + 1] + positions[c + 1]) / 3;
    const z = (positions[a + 2] + positions[b + 2] + positions[c + 2]) / 3;
    if ((x - positions[a]) ** 2 + (y - positions[a + 1]) ** 2 + (z - positions[a + 2]) ** 2 > most * most)
      visit(x, y, z, first);
  }
  return { error, restored: restored.flatMap((first) => [...triangles.subarray(first, first + 3)]) };
}

/** Vertices that other parts share stay, so that neighbours at any level meet without cracks. */
export async function coarsen(part: Part, leastError: number): Promise<{ part: Part; error: number }> {
  const reducer = await Reducer.of(part);
  const most = MOST_TRIANGLES + part.border.length / BORDER.length;
  let asked = Math.max(DETAIL * reducer.extent, leastError);
  let { triangles, error } = reducer.within(part.triangles, { error: asked, stain: 3 * asked }, false);
  for (let step = 0; step < MOST_DOUBLINGS && triangles.length > 3 * most; step++) {
    asked *= 2;
    ({ triangles, error } = reducer.within(triangles, { error: asked, stain: 3 * asked }, false));
  }
  if (triangles.length > 3 * most) ({ triangles, error } = reducer.downTo(triangles, most));
  if (triangles.length === 0) triangles = part.triangles.slice(0, 3);
  const measured = measure(part, triangles, error, FARTHEST * Math.max(asked, error));
  return { part: subPart(part, joined([triangles, Uint32Array.from(measured.restored)])).part, error: measured.error };
}

/** In errors: a skirt covers the gap that both sides of a border may leave. */
const SKIRT = 2;

/** A strip behind each open edge that runs between two marked vertices. */
function withSkirts(part: Part, isMarked: Uint8Array, depth: number): Part {
  const { triangles, normals } = part;
  const plan = new VertexPlan(vertexCount(part));
  const below = new Map<number, number>();
  const belowOf = (vertex: number): number =>
    below.get(vertex) ?? (below.set(vertex, plan.copy(vertex)).get(vertex) as number);
  const skirts: number[] = [];
  for (const [corner, twin] of twinsOf(part).entries()) {
    const [a, b] = [triangles[corner], triangles[following(corner)]];
    if (twin < 0 && isMarked[a] && isMarked[b]) skirts.push(b, a, belowOf(a), b, belowOf(a), belowOf(b));
  }
  const vertices = plan.make(part);
  for (const [vertex, copy] of below)
    for (let axis = 0; axis < 3; axis++) vertices.positions[3 * copy + axis] -= depth * normals[3 * vertex + axis];
  return { ...vertices, border: part.border, triangles: joined([triangles, Uint32Array.from(skirts)]) };
}

/**
 * For showing a coarse part, which has kept every vertex that its neighbours share. Those go as far as its error allows,
 * and skirts hide the gaps. Returns the error with that.
 */
export async function withLightBorder(part: Part, error: number): Promise<{ part: Part; error: number }> {
  if (part.border.length === 0) return { part, error };
  const reducer = await Reducer.of(part);
  const isShared = reducer.locks.slice();
  for (let vertex = 0; vertex < isShared.length; vertex++) reducer.locks[vertex] = 1 - isShared[vertex];
  const asked = Math.max(error, DETAIL * reducer.extent) / FARTHEST;
  const { triangles } = reducer.within(part.triangles, { error: asked, stain: 3 * asked }, false);
  if (triangles.length === 0) return { part, error };
  const measured = measure(part, triangles, 0, FARTHEST * asked);
  const light = { ...part, triangles: joined([triangles, Uint32Array.from(measured.restored)]) };
  const skirted = withSkirts(light, isShared, SKIRT * measured.error);
  return { part: subPart(skirted, skirted.triangles).part, error: error + measured.error };
}
