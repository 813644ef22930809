// A cell's plan in triangles, each with the label of its nodes. Buildings are holes in it. What it has on the cell's border follows
// from the border alone, so that neighbours agree.

import { type Corner, edgesOf, isWithin, partWay, type Ring } from '../rings.js';
import { CELL } from '../scale.js';
import { type Edge, middleOf, nextEdge, type Triangulation, triangulate } from '../triangulate.js';
import { ACROSS, contoursOf, isOnBorder, type Leeway } from './contours.js';
import type { Sketch } from './sketch.js';

/** The label where there is no surface. */
export const NONE = 0;
/** That of the ground round a hole. */
const ROUND_HOLES = 1;

export interface Outline {
  labels: Uint8Array;
  leeway: Leeway;
  /** The nodes that it must have besides, on the border and within. */
  nodes: Corner[];
  /** For each building, the rings of its feet. */
  holes: Ring[][];
}

export interface Sheet extends Pick<Triangulation, 'triangles' | 'twins'> {
  corners: Corner[];
  labels: Uint8Array;
}

/** In voxels. Nodes within the cell are moved by this, so that none lies on a contour. */
const NUDGE = [1 / 97, 1 / 163];
/** In voxels: a node on the border that is this near a foot is left out. */
const BESIDE_FOOT = 0.3;

export function isInCell([x, y]: Corner): boolean {
  return x >= 0 && y >= 0 && x <= CELL && y <= CELL;
}

export function nodeNear([x, y]: Corner): number {
  return Math.round(y) * ACROSS + Math.round(x);
}

/** In place. Footprints that were drawn twice have feet at one place, of which only one could be a vertex. */
function partTwins(feet: Corner[]): void {
  const taken = new Set<string>();
  for (const foot of feet) {
    while (taken.has(foot.join())) foot[Number(foot[0] === 0 || foot[0] === CELL)] += 1e-6;
    taken.add(foot.join());
  }
}

function cornersOf({ nodes }: Outline, feet: Corner[], ofContours: Corner[]): Corner[] {
  const onBorder = feet.filter(isOnBorder);
  const isBesideFoot = ([x, y]: Corner): boolean =>
    onBorder.some(
      (foot) => (foot[0] === x || foot[1] === y) && Math.abs(foot[0] - x) + Math.abs(foot[1] - y) < BESIDE_FOOT,
    );
  const free = nodes.flatMap(([x, y]): Corner[] =>
    !isOnBorder([x, y]) ? [[x + NUDGE[0], y + NUDGE[1]]] : isBesideFoot([x, y]) ? [] : [[x, y]],
  );
  return [[0, 0], [CELL, 0], [CELL, CELL], [0, CELL], ...feet, ...new Set(ofContours), ...free];
}

export function sheetOf(outline: Outline): Sheet {
  const { holes } = outline;
  const feet = holes.flat(2).filter(isInCell);
  partTwins(feet);
  const walls = holes
    .flat()
    .flatMap(edgesOf)
    .filter((ends) => ends.every(isInCell));
  const contours = contoursOf(outline.labels, outline.leeway, walls);
  const corners = cornersOf(
    outline,
    feet,
    contours.flatMap((contour) => contour.corners),
  );
  const numbers = new Map(corners.map((corner, at) => [corner, at]));
  const lines = contours.flatMap(({ corners: own, left, right }) =>
    own.slice(1).map((corner, at) => ({ ends: [own[at], corner], left, right })),
  );
  const edges = [...walls, ...lines.map(({ ends }) => ends)].map(
    (ends) => ends.map((corner) => numbers.get(corner)) as Edge,
  );
  const { triangles, twins, pieces, found, isWhole } = triangulate(corners, edges);

  const isInHole = (place: Corner): boolean => holes.some((rings) => isWithin(rings, ...place));
  const labelAt = (place: Corner): number => (isInHole(place) ? NONE : outline.labels[nodeNear(place)]);
  const ofPieces = new Map<number, number>();
  for (const [at, edge] of found.entries()) {
    const { left, right } = lines[at - walls.length] ?? { left: NONE, right: ROUND_HOLES };
    for (const [side, label] of [
      [edge, left],
      [twins[edge], right],
    ])
      if (side >= 0 && ofPieces.get(pieces[Math.floor(side / 3)]) !== NONE)
        ofPieces.set(pieces[Math.floor(side / 3)], label);
  }
  const labels = new Uint8Array(pieces.length).map((_, triangle) =>
    isWhole && ofPieces.has(pieces[triangle])
      ? (ofPieces.get(pieces[triangle]) as number)
      : labelAt(middleOf(corners, triangles, triangle)),
  );
  // Footprints that overlap can upset those labels. The next cell and the buildings still count on their vertices here.
  for (let edge = 0; edge < twins.length; edge++)
    if (twins[edge] < 0)
      labels[Math.floor(edge / 3)] = labelAt(
        partWay(corners[triangles[edge]], corners[triangles[nextEdge(edge)]], 0.5),
      );
  const isUsed = new Uint8Array(corners.length);
  for (let at = 0; at < triangles.length; at++)
    if (labels[Math.floor(at / 3)] === ROUND_HOLES) isUsed[triangles[at]] = 1;
  for (const foot of feet) {
    const number = numbers.get(foot) as number;
    if (!isUsed[number]) labels[Math.floor(triangles.indexOf(number) / 3)] = ROUND_HOLES;
  }
  return { corners, triangles, twins, labels };
}

/** The vertices of one surface of a sheet, which are made as they are asked for. */
export class Surface {
  readonly #vertices: Int32Array;
  readonly #make: (corner: Corner) => number;
  readonly #corners: Corner[];

  constructor({ corners }: Sheet, make: (corner: Corner) => number) {
    [this.#vertices, this.#make, this.#corners] = [new Int32Array(corners.length).fill(-1), make, corners];
  }

  at(number: number): number {
    if (this.#vertices[number] < 0) this.#vertices[number] = this.#make(this.#corners[number]);
    return this.#vertices[number];
  }
}

/** For a vertex on the border of the cell that begins at `start`. `slot` tells the surfaces at one place apart. */
export function shareOnBorder(sketch: Sketch, vertex: number, [x, y]: Corner, start: Corner, slot: number): void {
  const [column, row] = [Math.floor(x / CELL), Math.floor(y / CELL)];
  const place = 2 * (x - column * CELL) + 4 * ACROSS * (y - row * CELL);
  const cells = (x % CELL === 0 ? 2 : 1) * (y % CELL === 0 ? 2 : 1);
  sketch.share(vertex, [start[0] / CELL + column, start[1] / CELL + row, 0, SLOTS * place + slot], cells);
}

const SLOTS = 8;
