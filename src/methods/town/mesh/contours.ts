// The lines between the labels of a cell's nodes, by marching squares, with as few corners as a tolerance allows. They meet the
// cell's border half way between two nodes, so they run on into the next cell.

import Flatbush from 'flatbush';
import { addToList } from '../../../core/lists.js';
import {
  boxOfCorners,
  type Corner,
  cornersToKeep,
  distanceBetween,
  distanceToEdge,
  turnOf,
} from '../../../math/rings.js';
import { CELL } from '../scale.js';

/** Nodes along a side of a cell, with those that it shares with the next. */
export const ACROSS = CELL + 1;

export interface Contour {
  /** Contours that meet share the corner there. A loop ends with its first. */
  corners: Corner[];
  left: number;
  right: number;
}

const RING = [0, 1, ACROSS + 1, ACROSS];
/** From a square's least node: the middles of its sides. */
const MIDDLES = [
  [0.5, 0],
  [1, 0.5],
  [0.5, 1],
  [0, 0.5],
];

export function isOnBorder([x, y]: Corner): boolean {
  return x === 0 || y === 0 || x === CELL || y === CELL;
}

/** For each corner, the pieces of one square each that leave it. */
function piecesOf(labels: Uint8Array): Map<Corner, Contour[]> {
  const [corners, leaving] = [new Map<number, Corner>(), new Map<Corner, Contour[]>()];
  function cornerAt(x: number, y: number): Corner {
    const key = 2 * x + 4 * ACROSS * y;
    if (!corners.has(key)) corners.set(key, [x, y]);
    return corners.get(key) as Corner;
  }
  function addSquare(x: number, y: number): void {
    const labelAt = (at: number): number => labels[y * ACROSS + x + RING[at % 4]];
    const middleOf = (side: number): Corner => cornerAt(x + MIDDLES[side % 4][0], y + MIDDLES[side % 4][1]);
    function add(side: number, to: Corner): void {
      const [from, left, right] = [middleOf(side), labelAt(side), labelAt(side + 1)];
      addToList(leaving, from, { corners: [from, to], left, right });
      addToList(leaving, to, { corners: [to, from], left: right, right: left });
    }
    const crossed = [0, 1, 2, 3].filter((side) => labelAt(side) !== labelAt(side + 1));
    if (crossed.length === 2) add(crossed[0], middleOf(crossed[1]));
    else if (crossed.length === 3) for (const side of crossed) add(side, cornerAt(x + 0.5, y + 0.5));
    // Two nodes that have one label across the square stay joined, and the other two are cut off.
    else for (const side of labelAt(0) === labelAt(2) ? [0, 2] : [1, 3]) add(side, middleOf(side + 1));
  }
  for (let y = 0; y < CELL; y++) {
    for (let x = 0, node = y * ACROSS; x < CELL; x++, node++) {
      const own = labels[node];
      if (own !== labels[node + 1] || own !== labels[node + ACROSS] || own !== labels[node + ACROSS + 1])
        addSquare(x, y);
    }
  }
  return leaving;
}

function traced(labels: Uint8Array): Contour[] {
  const leaving = piecesOf(labels);
  const ends = new Set([...leaving.keys()].filter((corner) => leaving.get(corner)?.length !== 2));
  const contours: Contour[] = [];
  function follow(from: Corner): Contour {
    const piece = leaving.get(from)?.pop() as Contour;
    const onward = leaving.get(piece.corners[1]) as Contour[];
    onward.splice(
      onward.findIndex(({ corners }) => corners[1] === from),
      1,
    );
    return piece;
  }
  for (const start of [...ends, ...leaving.keys()]) {
    while (leaving.get(start)?.length) {
      const contour = follow(start);
      for (let end = contour.corners[1]; end !== start && !ends.has(end); contour.corners.push(end))
        end = follow(end).corners[1];
      contours.push(contour);
    }
  }
  return contours;
}

/** In voxels. Under this, only corners on a straight line go. */
const LEAST_TOLERANCE = 0.2;

/** How far contours may stray. */
export interface Leeway {
  /** In voxels, in plan. */
  tolerance: number;
  /** The height of the surface there, scaled so that the same tolerance suits it. */
  reliefAt(corner: Corner): number;
}

/** It keeps enough corners not to fall onto the cell's border or onto itself. */
function simplified(corners: Corner[], { tolerance, reliefAt }: Leeway): Corner[] {
  const [last, reliefs] = [corners.length - 1, corners.map(reliefAt)];
  function strayOf(at: number, from: number, to: number): number {
    const [before, after] = [distanceBetween(corners[from], corners[at]), distanceBetween(corners[at], corners[to])];
    const relief = (after * reliefs[from] + before * reliefs[to]) / (before + after);
    return Math.max(distanceToEdge(corners[at], corners[from], corners[to]), Math.abs(reliefs[at] - relief) || 0);
  }
  const kept = cornersToKeep(0, last, tolerance, strayOf);
  const isBare = kept.length < (corners[0] === corners[last] ? 2 : Number(isOnOneSide(corners[0], corners[last])));
  if (isBare && tolerance > 0) return simplified(corners, { tolerance: finerThan(tolerance), reliefAt });
  return [0, ...kept, last].map((at) => corners[at]);
}

function isOnOneSide(a: Corner, b: Corner): boolean {
  return [0, 1].some((axis) => a[axis] === b[axis] && a[axis] % CELL === 0);
}

function finerThan(tolerance: number): number {
  return tolerance < LEAST_TOLERANCE ? 0 : tolerance / 2;
}

function meet([a, b]: Corner[], [c, d]: Corner[]): boolean {
  const shared = [a, b].filter((corner) => corner === c || corner === d).length;
  if (shared === 1) return [a, b].some((corner) => corner !== c && corner !== d && distanceToEdge(corner, c, d) === 0);
  return turnOf(a, b, c) * turnOf(a, b, d) <= 0 && turnOf(c, d, a) * turnOf(c, d, b) <= 0;
}

/** The places among `lines` of those that meet another, or themselves. */
function clashing(lines: Corner[][]): Set<number> {
  const edges = lines.flatMap((corners, line) =>
    corners.slice(1).map((corner, at) => ({ line, ends: [corners[at], corner] })),
  );
  const index = new Flatbush(edges.length);
  for (const { ends } of edges) index.add(...boxOfCorners(ends));
  index.finish();
  const found = new Set<number>();
  for (const [at, { line, ends }] of edges.entries())
    for (const other of index.search(...boxOfCorners(ends)))
      if (other !== at && meet(ends, edges[other].ends)) found.add(line).add(edges[other].line);
  return found;
}

/** A contour that would come to meet another, or one of the `obstacles`, keeps more of its corners. */
export function contoursOf(labels: Uint8Array, leeway: Leeway, obstacles: Corner[][]): Contour[] {
  const contours = traced(labels);
  const lines = contours.map((contour) => simplified(contour.corners, leeway));
  for (let finer = leeway.tolerance, again = [...lines.keys()]; again.length > 0 && finer > 0; ) {
    finer = finerThan(finer);
    again = [...clashing([...lines, ...obstacles])].filter((line) => line < lines.length);
    for (const line of again) lines[line] = simplified(contours[line].corners, { ...leeway, tolerance: finer });
  }
  return contours.map((contour, at) => ({ ...contour, corners: lines[at] }));
}
