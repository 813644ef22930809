// meshoptimizer does not mind topology: where it flattens a thin shape, several sheets come to share an edge or a vertex.
// This parts them again by giving each its own vertices. Those move a little apart, since many programs weld
// by position. No border opens.

import { AXES } from '../../core/bounds.js';
import { vectorAt } from '../../math/vectors.js';
import { VertexPlan, vertexCount } from '../part.js';
import { BORDER, type Part } from '../patch.js';
import { cornersAt, following, NONE, pairEdges } from '../twins.js';

/** More than a part's vertices. */
const KEY_STEP = 2 ** 26;

/**
 * Gives every closed fan of triangles but a vertex's first a copy of it. Open fans keep theirs, since other parts may
 * complete them.
 */
function partFans(triangles: Uint32Array, twins: Int32Array, plan: VertexPlan): void {
  const isTaken = new Uint8Array(plan.count);
  const isSeen = new Uint8Array(triangles.length);
  function walk(start: number, vertex: number): void {
    for (let corner = start; corner !== NONE && !isSeen[corner]; corner = twins[following(following(corner))]) {
      isSeen[corner] = 1;
      triangles[corner] = vertex;
    }
  }
  for (let corner = 0; corner < triangles.length; corner++) {
    if (twins[corner] !== NONE) continue;

    isTaken[triangles[corner]] = 1;
    walk(corner, triangles[corner]);
  }
  for (let corner = 0; corner < triangles.length; corner++) {
    if (isSeen[corner]) continue;
    const vertex = triangles[corner];
    walk(corner, isTaken[vertex] ? plan.copy(vertex) : vertex);
    isTaken[vertex] = 1;
  }
}

/** `middles` has the new vertex on each edge that gets one. */
export function subdivided(triangles: Uint32Array, middles: Map<number, number>): Uint32Array {
  const result = new Uint32Array(triangles.length + 3 * middles.size);
  let [done, length] = [0, 0];
  function append(corners: ArrayLike<number>): void {
    result.set(corners, length);
    length += corners.length;
  }
  function add(corners: number[], splits: (number | undefined)[]): void {
    const at = splits.findIndex((middle) => middle !== undefined);
    if (at < 0) return void append(corners);
    const [a, b, c] = [0, 1, 2].map((step) => corners[(at + step) % 3]);
    add([a, splits[at] as number, c], [undefined, undefined, splits[(at + 2) % 3]]);
    add([splits[at] as number, b, c], [undefined, splits[(at + 1) % 3], undefined]);
  }
  for (const first of Uint32Array.from(new Set([...middles.keys()].map((edge) => edge - (edge % 3)))).sort()) {
    append(triangles.subarray(done, first));
    done = first + 3;
    add(
      [...triangles.subarray(first, done)],
      [0, 1, 2].map((corner) => middles.get(first + corner)),
    );
  }
  append(triangles.subarray(done));
  return result;
}

export function edgeKey(a: number, b: number): number {
  return Math.min(a, b) * KEY_STEP + Math.max(a, b);
}

/** The edges that leave a vertex whose original is marked. */
function edgesFrom(triangles: Uint32Array, isMarked: Uint8Array, plan: VertexPlan): number[] {
  const edges: number[] = [];
  for (let edge = 0; edge < triangles.length; edge++) if (isMarked[plan.originOf(triangles[edge])]) edges.push(edge);
  return edges;
}

/** Moves each vertex from `first` on by `gap` towards the middle of its neighbours, or a quarter of the way if that is less. */
function drawApart(positions: Float64Array, triangles: Uint32Array, first: number, gap: number): void {
  const pulls = new Float64Array(positions.length - 3 * first);
  const counts = new Uint32Array(pulls.length / 3);
  for (let corner = 0; corner < triangles.length; corner++) {
    const [vertex, neighbour] = [triangles[corner], triangles[following(corner)]];
    if (vertex < first) continue;
    counts[vertex - first]++;
    for (const axis of AXES)
      pulls[3 * (vertex - first) + axis] += positions[3 * neighbour + axis] - positions[3 * vertex + axis];
  }
  for (const [at, count] of counts.entries()) {
    const pull = vectorAt(pulls, at);
    const share = Math.min(gap / Math.hypot(...pull), 1 / (4 * count));
    if (share > 0) for (const axis of AXES) positions[3 * (first + at) + axis] += share * pull[axis];
  }
}

export interface Mended {
  /** Old vertices keep their numbers. */
  part: Part;
  /** The vertices at which sheets had met. */
  pinched: number[];
}

/**
 * `taken` are the edges that other parts have between these vertices, which this one may have only as its border.
 * New vertices lie up to `gap` from the old. If it was joined from parts that were each sound, `stretches` are their numbers of corners.
 */
export function mend(
  part: Part,
  taken: Set<number>,
  gap: number,
  stretches: number[] = [part.triangles.length],
): Mended {
  const triangles = part.triangles.slice();
  const plan = new VertexPlan(vertexCount(part));
  const { twins, crowded } = pairEdges(
    triangles,
    vertexCount(part),
    stretches.map((_, at) => stretches.slice(0, at + 1).reduce((sum, length) => sum + length)),
  );
  const ends = crowded.flatMap((edge) => [triangles[edge], triangles[following(edge)]]);
  partFans(triangles, twins, plan);
  const copied = Array.from({ length: plan.count - vertexCount(part) }, (_, at) =>
    plan.originOf(vertexCount(part) + at),
  );

  // Two edges that still have the same ends are told apart by a vertex in the middle of one.
  const keyOf = (edge: number): number => edgeKey(triangles[edge], triangles[following(edge)]);
  const mayRepeat = new Uint8Array(vertexCount(part));
  for (const vertex of ends) mayRepeat[vertex] = 1;
  const isSuspect = (edge: number): boolean => mayRepeat[plan.originOf(triangles[edge])] === 1;
  const seen = new Set(taken);
  const mayMatter = mayRepeat.slice();
  for (const key of taken) mayMatter[key % KEY_STEP] = mayMatter[Math.floor(key / KEY_STEP)] = 1;
  const edges = edgesFrom(triangles, mayMatter, plan);
  for (const edge of edges) if (twins[edge] === NONE && isSuspect(edge)) seen.add(keyOf(edge));
  const middles = new Map<number, number>();
  for (const edge of edges) {
    if (twins[edge] < edge) continue;
    if (seen.has(keyOf(edge))) {
      const middle = plan.blend(plan.originOf(triangles[edge]), plan.originOf(triangles[following(edge)]), 0.5);
      middles.set(edge, middle).set(twins[edge], middle);
    } else if (isSuspect(edge)) seen.add(keyOf(edge));
  }
  const pinched = [...ends, ...copied];
  if (plan.count === vertexCount(part)) return { part: { ...part, triangles }, pinched };
  const mended = { ...plan.make(part), border: part.border, triangles: subdivided(triangles, middles) };
  drawApart(mended.positions, mended.triangles, vertexCount(part), gap);
  return { part: mended, pinched };
}

/** A sum of hashes: of each open fan at the vertex, its first and last neighbour. */
function endsAt(triangles: Uint32Array, corners: Int32Array, next: Int32Array, vertex: number): number {
  let sum = 0;
  for (let start = corners[vertex]; start !== NONE; start = next[start]) {
    const first = triangles[following(start)];
    let isFirst = true;
    for (let other = corners[vertex]; other !== NONE; other = next[other])
      isFirst &&= triangles[following(following(other))] !== first;
    let last = first;
    // Each step searches the corners from their start. A fan has no more steps than there are corners.
    for (let step = isFirst ? corners[vertex] : NONE; step !== NONE; step = next[step]) {
      let corner = corners[vertex];
      while (corner !== NONE && triangles[following(corner)] !== last) corner = next[corner];
      if (corner !== NONE) last = triangles[following(following(corner))];
    }
    const mixed = Math.imul(first + 1, 0x2c1b3c6d) ^ Math.imul(last + 1, 0x297a2d39);
    if (isFirst) sum = (sum + Math.imul(mixed ^ (mixed >>> 15), 0x1b873593)) | 0;
  }
  return sum;
}

/** For each row of the border, a hash of where its vertex's fans begin and end. The parts that share it rely on those. */
export function fanEnds(part: Part): Int32Array {
  const { triangles, border } = part;
  const { first, next } = cornersAt(triangles, vertexCount(part));
  return new Int32Array(border.length / BORDER.length).map((_, row) =>
    endsAt(triangles, first, next, border[row * BORDER.length + BORDER.vertex]),
  );
}
