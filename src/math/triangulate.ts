// Constrained Delaunay triangles in plan.

import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { type Corner, edgesOf, isWithin, type Ring, turnOf } from './rings.js';

export type Edge = [from: number, to: number];

export interface Triangulation {
  /** Anticlockwise. Edge `at` runs from corner `at` to the next of its triangle. */
  triangles: Uint32Array;
  /** For each edge, the one that runs the other way, or −1. */
  twins: Int32Array;
  /** For each triangle, its piece. No edge that was asked for runs through a piece. */
  pieces: Int32Array;
  /** For each edge that was asked for, the edge with its ends in that order, or −1. */
  found: number[];
  /** False if some could not be made, since they cross. */
  isWhole: boolean;
}

function piecesOf(twins: Int32Array, isFixed: (edge: number) => boolean): Int32Array {
  const pieces = new Int32Array(twins.length / 3).fill(-1);
  for (let seed = 0, count = 0; seed < pieces.length; seed++) {
    if (pieces[seed] >= 0) continue;
    pieces[seed] = count;
    for (const waiting = [seed]; waiting.length > 0; ) {
      for (let edge = 3 * (waiting.pop() as number), end = edge + 3; edge < end; edge++) {
        const other = Math.floor(twins[edge] / 3);
        if (other < 0 || pieces[other] >= 0 || isFixed(edge)) continue;
        pieces[other] = count;
        waiting.push(other);
      }
    }
    count++;
  }
  return pieces;
}

export function triangulate(corners: Corner[], edges: Edge[]): Triangulation {
  // The libraries take y to point down.
  const mirrored = new Float64Array(2 * corners.length);
  for (let at = 0; at < corners.length; at++) {
    mirrored[2 * at] = corners[at][0];
    mirrored[2 * at + 1] = -corners[at][1];
  }
  const delaunay = new Delaunator(mirrored);
  const { triangles, halfedges: twins } = delaunay;
  if (triangles.length === 0) return { triangles, twins, pieces: twins, found: [], isWhole: false };
  const constrained = new Constrainautor(delaunay);
  const areMade = edges.map(([from, to]) => {
    try {
      return constrained.constrainOne(from, to) !== Infinity;
    } catch {
      return false;
    }
  });
  const found = edges.map(([from, to], at) => {
    const edge = areMade[at] ? Math.abs(constrained.findEdge(from, to)) : Infinity;
    return edge === Infinity ? -1 : triangles[edge] === from ? edge : twins[edge];
  });
  const pieces = piecesOf(twins, (edge) => constrained.isConstrained(edge));
  return { triangles, twins, pieces, found, isWhole: !areMade.includes(false) };
}

export function middleOf(corners: Corner[], triangles: Uint32Array, triangle: number): Corner {
  const [a, b, c] = [0, 1, 2].map((at) => corners[triangles[3 * triangle + at]]);
  return [(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3];
}

/** Of an anticlockwise outline and its clockwise holes, with every corner in use. Corners are counted through all rings. */
export function trianglesOfPolygon(rings: Ring[]): number[] {
  const corners = rings.flat();
  if (corners.length === 3) return [0, 1, 2];
  if (
    corners.length === 4 &&
    corners.every((corner, at) => turnOf(corner, corners[(at + 1) % 4], corners[(at + 2) % 4]) > 0)
  )
    return [0, 1, 2, 0, 2, 3];
  let count = 0;
  const edges = rings.flatMap((ring) => edgesOf(ring.map(() => count++)));
  const { triangles, pieces, found, isWhole } = triangulate(corners, edges);
  const inside = new Set(found.map((edge) => pieces[Math.floor(edge / 3)]));
  const isInside = (triangle: number): boolean =>
    isWhole ? inside.has(pieces[triangle]) : isWithin(rings, ...middleOf(corners, triangles, triangle));
  const kept: number[] = [];
  for (let triangle = 0; triangle < pieces.length; triangle++)
    if (isInside(triangle))
      kept.push(triangles[3 * triangle], triangles[3 * triangle + 1], triangles[3 * triangle + 2]);
  return kept;
}
