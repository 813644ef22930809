// meshoptimizer does not mind topology: where it flattens a thin shape, several sheets come to share an edge or a vertex.
// This parts them again by giving each its own vertices. No triangle moves, and no border opens.

import { rowsOf, VertexPlan, vertexCount } from '../part.js';
import { BORDER, type Part } from '../patch.js';

const NONE = -1;

/** A corner stands for the edge that leaves it. */
export function following(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** The corners at each vertex, as linked lists in rising order. */
function cornersAt(triangles: Uint32Array, count: number): { first: Int32Array; next: Int32Array } {
  const first = new Int32Array(count).fill(NONE);
  const next = new Int32Array(triangles.length);
  for (let corner = triangles.length - 1; corner >= 0; corner--) {
    next[corner] = first[triangles[corner]];
    first[triangles[corner]] = corner;
  }
  return { first, next };
}

/**
 * Pairs each edge with one that runs back along it: in its own stretch if it can, each of which stops at one of `ends`.
 * `crowded` are the edges that had a choice.
 */
function pairEdges(triangles: Uint32Array, count: number, ends: number[]): { twins: Int32Array; crowded: number[] } {
  const { first, next } = cornersAt(triangles, count);
  const twins = new Int32Array(triangles.length).fill(NONE);
  const crowded: number[] = [];
  function pair(edge: number, start: number, end: number): number {
    let found = 0;
    for (let back = first[triangles[following(edge)]]; back !== NONE; back = next[back]) {
      if (triangles[following(back)] !== triangles[edge]) continue;
      found++;
      if (twins[edge] !== NONE || twins[back] !== NONE || back < start || back >= end) continue;
      twins[edge] = back;
      twins[back] = edge;
    }
    return found;
  }
  for (const [at, end] of ends.entries())
    for (let start = ends[at - 1] ?? 0, edge = start; edge < end; edge++)
      if (pair(edge, start, end) > 1) crowded.push(edge);
  for (let edge = 0; edge < twins.length; edge++) if (twins[edge] === NONE) pair(edge, 0, twins.length);
  return { twins, crowded };
}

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

function subdivided(triangles: Uint32Array, middles: Map<number, number>): Uint32Array {
  const result: number[] = [];
  function add(corners: number[], splits: (number | undefined)[]): void {
    const at = splits.findIndex((middle) => middle !== undefined);
    if (at < 0) return void result.push(...corners);
    const [a, b, c] = [0, 1, 2].map((step) => corners[(at + step) % 3]);
    add([a, splits[at] as number, c], [undefined, undefined, splits[(at + 2) % 3]]);
    add([splits[at] as number, b, c], [undefined, splits[(at + 1) % 3], undefined]);
  }
  for (let first = 0; first < triangles.length; first += 3) {
    if (middles.has(first) || middles.has(first + 1) || middles.has(first + 2))
      add(
        [...triangles.subarray(first, first + 3)],
        [0, 1, 2].map((corner) => middles.get(first + corner)),
      );
    else result.push(triangles[first], triangles[first + 1], triangles[first + 2]);
  }
  return Uint32Array.from(result);
}

export function edgeKey(a: number, b: number): number {
  return Math.min(a, b) * 2 ** 26 + Math.max(a, b);
}

export interface Mended {
  /** Old vertices keep their numbers. */
  part: Part;
  /** The vertices at which sheets had met. */
  pinched: number[];
}

/**
 * `taken` are the edges that other parts have between these vertices, which this one may have only as its border.
 * If it was joined from parts that were each sound, `stretches` are their numbers of corners.
 */
export function mend(part: Part, taken: Set<number>, stretches: number[] = [part.triangles.length]): Mended {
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
  for (let edge = 0; edge < twins.length; edge++) if (twins[edge] === NONE && isSuspect(edge)) seen.add(keyOf(edge));
  const middles = new Map<number, number>();
  for (let edge = 0; edge < twins.length; edge++) {
    if (twins[edge] < edge || (taken.size === 0 && !isSuspect(edge))) continue;
    if (seen.has(keyOf(edge))) {
      const middle = plan.blend(plan.originOf(triangles[edge]), plan.originOf(triangles[following(edge)]), 0.5);
      middles.set(edge, middle).set(twins[edge], middle);
    } else if (isSuspect(edge)) seen.add(keyOf(edge));
  }
  const vertices = plan.count > vertexCount(part) ? plan.make(part) : part;
  return {
    part: {
      ...vertices,
      border: part.border,
      triangles: middles.size > 0 ? subdivided(triangles, middles) : triangles,
    },
    pinched: [...ends, ...copied],
  };
}

/** For each vertex that other parts share, the first and last neighbours of its fans. Those parts rely on them. */
export function fanEnds(part: Part): Map<number, string> {
  const { triangles } = part;
  const links = new Map(rowsOf(part.border).map((row) => [row[BORDER.vertex], new Map<number, number>()]));
  const isShared = new Uint8Array(vertexCount(part));
  for (const vertex of links.keys()) isShared[vertex] = 1;
  for (let corner = 0; corner < triangles.length; corner++)
    if (isShared[triangles[corner]])
      links.get(triangles[corner])?.set(triangles[following(corner)], triangles[following(following(corner))]);
  const endsOf = (link: Map<number, number>): string => {
    const later = new Set(link.values());
    const lastFrom = (neighbour: number): number =>
      link.has(neighbour) ? lastFrom(link.get(neighbour) as number) : neighbour;
    return [...link.keys()]
      .filter((first) => !later.has(first))
      .map((first) => `${first} ${lastFrom(first)}`)
      .sort()
      .join();
  };
  return new Map([...links].map(([vertex, link]) => [vertex, endsOf(link)]));
}

/** For each corner, the one whose edge runs back along its own, or −1. */
export function twinsOf(part: Part): Int32Array {
  return pairEdges(part.triangles, vertexCount(part), [part.triangles.length]).twins;
}
