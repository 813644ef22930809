// Cuts one triangle along the lines where others cross it. Places in it are the weights of its second and third corners.

import { orient2d } from 'robust-predicates';
import type { Corner } from '../../math/rings.js';
import { type Edge, triangulate } from '../../math/triangulate.js';

export const OWN_CORNERS: Corner[] = [
  [0, 0],
  [1, 0],
  [0, 1],
];
/** Round the triangle, so that none of its own places lies on the hull, where a triangulation may drop one. */
const GUARDS: Corner[] = [
  [-3, -3],
  [7, -3],
  [-3, 7],
];
/** Shares of an edge are whole numbers of these, so that a place on the third edge lies exactly on it. */
const STEP = 2 ** -50;

/** Where another triangle crosses, from one vertex to another. */
export interface Cut {
  ends: Edge;
  other: number;
}

export interface CutTriangle {
  /** By vertex. Its own three come first. */
  places: Map<number, Corner>;
  cuts: Cut[];
}

export function placeAlong(from: Corner, to: Corner, share: number): Corner {
  const exact = Math.max(STEP, Math.min(1 - STEP, Math.round(share / STEP) * STEP));
  return [from[0] + exact * (to[0] - from[0]), from[1] + exact * (to[1] - from[1])];
}

/** How far along the first line the second crosses it. */
function shareAtCrossing([a, b]: Corner[], [c, d]: Corner[]): number | undefined {
  if (Math.max(a[0], b[0]) < Math.min(c[0], d[0]) || Math.min(a[0], b[0]) > Math.max(c[0], d[0])) return undefined;
  const [start, end] = [orient2d(...c, ...d, ...a), orient2d(...c, ...d, ...b)];
  return start * end < 0 && orient2d(...a, ...b, ...c) * orient2d(...a, ...b, ...d) < 0
    ? start / (start - end)
    : undefined;
}

function edgesThrough(vertices: number[]): Edge[] {
  return vertices.slice(1).map((vertex, at) => [vertices[at], vertex]);
}

/** `meeting` gives the vertex where it meets two other triangles. That is added to its places. */
export function piecesOf({ places, cuts }: CutTriangle, meeting: (others: Edge, place: Corner) => number): number[] {
  const placeOf = (vertex: number): Corner => places.get(vertex) as Corner;
  const own = [...places.keys()];
  const edges = [
    own.filter((vertex) => placeOf(vertex)[1] === 0),
    own.filter((vertex) => placeOf(vertex)[0] === 0),
    own.filter((vertex) => placeOf(vertex)[0] + placeOf(vertex)[1] === 1),
  ].flatMap((side) =>
    edgesThrough(side.sort((a, b) => placeOf(a)[0] - placeOf(b)[0] || placeOf(a)[1] - placeOf(b)[1])),
  );
  const lines = cuts.map(({ ends }) => ends.map(placeOf));
  for (const [at, { ends, other }] of cuts.entries()) {
    const met: { share: number; vertex: number }[] = [];
    for (const [second, line] of lines.entries()) {
      const share = second === at ? undefined : shareAtCrossing(lines[at], line);
      if (share === undefined) continue;
      const place = placeAlong(lines[at][0], lines[at][1], share);
      const vertex = meeting([other, cuts[second].other], place);
      places.set(vertex, place);
      met.push({ share, vertex });
    }
    edges.push(
      ...edgesThrough([ends[0], ...met.sort((a, b) => a.share - b.share).map(({ vertex }) => vertex), ends[1]]),
    );
  }
  const vertices = [...places.keys()];
  const numbers = new Map(vertices.map((vertex, at) => [vertex, at]));
  const { triangles } = triangulate(
    [...places.values(), ...GUARDS],
    edges.map((edge) => edge.map((vertex) => numbers.get(vertex)) as Edge),
  );
  const pieces: number[] = [];
  for (let first = 0; first < triangles.length; first += 3) {
    const corners = [...triangles.subarray(first, first + 3)];
    if (corners.every((corner) => corner < vertices.length)) pieces.push(...corners.map((corner) => vertices[corner]));
  }
  return pieces;
}
