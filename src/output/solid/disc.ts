// Triangulates a ring of places in a plane. The result is a disc even if the ring crosses itself.

import earcut from 'earcut';
import { meanOf } from '../../math/statistics.js';
import { following } from '../../mesh/twins.js';

export interface Disc {
  /** u and v of each vertex. The ring's come first. */
  places: number[];
  triangles: number[];
}

/** For each vertex, the later ones that an edge of the triangulation leads to, farthest first. */
function chordsOf(ring: number[]): number[][] {
  const count = ring.length / 2;
  const chords = Array.from({ length: count }, (_, vertex) => [vertex + 1]);
  const corners = earcut(ring);
  for (const [corner, vertex] of corners.entries()) {
    const next = corners[following(corner)];
    chords[Math.min(vertex, next)].push(Math.max(vertex, next));
  }
  return chords.map((ends) => ends.sort((a, b) => b - a));
}

/** Returns the new vertex. */
function addMiddle(places: number[], face: number[]): number {
  return places.push(...[0, 1].map((side) => meanOf(face.map((vertex) => places[2 * vertex + side])))) / 2 - 1;
}

/** earcut leaves out places that are in a row, and may give up at a crossing. So only its edges are used, and a face that they leave larger than a triangle gets a vertex in its middle. */
export function discOf(ring: number[]): Disc {
  const [places, triangles, chords]: [number[], number[], number[][]] = [[...ring], [], chordsOf(ring)];
  for (const open = [[0, ring.length / 2 - 1]]; open.length > 0; ) {
    const [first, last] = open.pop() as number[];
    const face = [first];
    for (let vertex = first; vertex !== last; face.push(vertex)) {
      const from = vertex;
      vertex = chords[from].find((end) => end < last || (end === last && from !== first)) as number;
      if (vertex > from + 1) open.push([from, vertex]);
    }
    if (face.length === 3) triangles.push(...face);
    else {
      const middle = addMiddle(places, face);
      for (const [at, vertex] of face.entries()) triangles.push(vertex, face[(at + 1) % face.length], middle);
    }
  }
  return { places, triangles };
}

/** An edge is keyed by its start times this, and its end. */
const EDGE_KEYS = 2 ** 26;
/** Rounds of splitting at most. Each makes triangles a third as large. */
const MOST_ROUNDS = 14;

/** With well-shaped triangles of no more than that area. It adds to the disc's places. */
export function refined({ places, triangles: coarse }: Disc, area: number): Disc {
  // For each directed edge, the third corner of its triangle.
  const opposite = new Map<number, number>();

  function add(a: number, b: number, c: number): void {
    opposite
      .set(a * EDGE_KEYS + b, c)
      .set(b * EDGE_KEYS + c, a)
      .set(c * EDGE_KEYS + a, b);
  }

  /** At `apex`, between the ways to `a` and `b`. */
  function product(apex: number, a: number, b: number): { cross: number; dot: number } {
    const [ax, ay] = [places[2 * a] - places[2 * apex], places[2 * a + 1] - places[2 * apex + 1]];
    const [bx, by] = [places[2 * b] - places[2 * apex], places[2 * b + 1] - places[2 * apex + 1]];
    return { cross: ax * by - ay * bx, dot: ax * bx + ay * by };
  }

  /** Flips edges until the angles across each add up to no more than half a turn. */
  function flip(edges: number[]): void {
    for (let left = 20 * edges.length + 1000; edges.length > 0 && left > 0; left--) {
      const key = edges.pop() as number;
      const [a, b] = [Math.floor(key / EDGE_KEYS), key % EDGE_KEYS];
      const [c, d] = [opposite.get(key), opposite.get(b * EDGE_KEYS + a)];
      if (
        c === undefined ||
        d === undefined ||
        c === d ||
        opposite.has(c * EDGE_KEYS + d) ||
        opposite.has(d * EDGE_KEYS + c)
      )
        continue;
      const angles = [product(c, a, b), product(d, b, a)].map(({ cross, dot }) => Math.atan2(Math.abs(cross), dot));
      if (angles[0] + angles[1] <= Math.PI + 1e-9) continue;
      opposite.delete(key);
      opposite.delete(b * EDGE_KEYS + a);
      add(c, a, d);
      add(d, b, c);
      edges.push(c * EDGE_KEYS + a, a * EDGE_KEYS + d, d * EDGE_KEYS + b, b * EDGE_KEYS + c);
    }
  }

  function listTriangles(): number[] {
    return [...opposite].flatMap(([key, c]) => {
      const [a, b] = [Math.floor(key / EDGE_KEYS), key % EDGE_KEYS];
      return a < b && a < c ? [a, b, c] : [];
    });
  }

  /** Returns whether any triangle was larger. */
  function splitLarge(): boolean {
    flip([...opposite.keys()]);
    const [triangles, before] = [listTriangles(), places.length];
    for (let first = 0; first < triangles.length; first += 3) {
      const [a, b, c] = triangles.slice(first, first + 3);
      if (Math.abs(product(a, b, c).cross) / 2 <= area) continue;
      const middle = addMiddle(places, [a, b, c]);
      add(a, b, middle);
      add(b, c, middle);
      add(c, a, middle);
    }
    return places.length > before;
  }

  for (let first = 0; first < coarse.length; first += 3) add(coarse[first], coarse[first + 1], coarse[first + 2]);
  for (let round = 0; round < MOST_ROUNDS && splitLarge(); ) round++;
  return { places, triangles: listTriangles() };
}
