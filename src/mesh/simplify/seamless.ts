// Simplifies a mesh that is never whole in memory. A cell is simplified with its border locked. The triangles along
// that border, its rim, are held back, and simplified again with the rims beside them once the seam between is closed.

import { collectIfCrowded } from '../../core/garbage.js';
import { faceNormal, normalise } from '../faces.js';
import { CODE } from '../layers.js';
import { isFoot } from '../ownership.js';
import { borderOf, joinParts, partedBy, rowsOf, subPart, vertexCount } from '../part.js';
import { BORDER, type Part } from '../patch.js';
import { following } from '../twins.js';
import { edgeKey, fanEnds, mend } from './mend.js';
import { Reducer } from './reducer.js';
import { withoutSlivers } from './slivers.js';

/** meshoptimizer bounds a mean, and triangles near a seam are simplified twice. With this share, nearly all stay within the error. */
const SHARE_OF_ERROR = 0.7;
/** In voxels: the side of the square that may take a wholly wrong colour. */
const STAIN = 1;
/** Where a thin shape was pinched, it is tried again with that place locked. After so many tries mending will do. */
const PINCH_TRIES = 1;
const MOST_TRIES = 6;
/** In voxels: how far apart mending leaves the sheets that had met. It is more than float32 rounds away in any file. */
const SHEET_GAP = 1 / 32;
/** In voxels: float32 could round a thinner triangle to nothing. */
const LEAST_WIDTH = 1 / 100;
/** A vertex between finished triangles and a rim has this many uses. Each finished part takes one, and the last the rest. */
const TIE_USES = 64;

export interface Goal {
  error: number;
  voxel: number;
  /** Set if a texture will hold the colours, so that they need no vertices. */
  ignoresColors?: boolean;
}

export interface Rim {
  part: Part;
  /** Pairs of its vertices that finished triangles have an edge between. */
  taken: Uint32Array;
}

export interface Simplified {
  finished: Part;
  rim: Rim;
}

/** A tie is a vertex between finished triangles and a rim. Its key is one that no lattice vertex has. */
function isTie(row: Int32Array): boolean {
  return row[BORDER.key + 3] < 0;
}

function lockAround(triangles: Uint32Array, vertices: number[], locks: Uint8Array): void {
  const isFaulty = new Uint8Array(locks.length);
  for (const vertex of vertices) isFaulty[vertex] = 1;
  for (let corner = 0; corner < triangles.length; corner++)
    if (isFaulty[triangles[corner]])
      locks[triangles[following(corner)]] = locks[triangles[following(following(corner))]] = 1;
}

/** Or buildings that stand a hair apart would be joined by their feet, and water that is level with its banks would vanish. */
function lockLayers(part: Part, locks: Uint8Array): void {
  const { triangles, classes } = part;
  for (let corner = 0; corner < triangles.length; corner++) {
    const [from, to] = [triangles[corner], triangles[following(corner)]];
    if (isFoot(part, from)) locks[from] = 1;
    if ((classes[from] === CODE.water) !== (classes[to] === CODE.water)) locks[from] = locks[to] = 1;
  }
}

/** Vertices keep their numbers, and all borders stay. Where that cannot be had cleanly, the part stays as it is. */
export async function simplifyPart(
  part: Part,
  { error, voxel, ignoresColors }: Goal,
  taken: Set<number> = new Set(),
): Promise<Part> {
  if (part.triangles.length === 0) return part;
  const reducer = await Reducer.of(ignoresColors ? { ...part, colors: new Uint8Array(0) } : part);
  if (part.owners.length > 0) lockLayers(part, reducer.locks);
  const expected = fanEnds(part);
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    collectIfCrowded();
    const { triangles } = reducer.within(part.triangles, { error: SHARE_OF_ERROR * error, stain: STAIN * voxel }, true);
    const mended = mend({ ...part, triangles }, taken, SHEET_GAP * voxel);
    const ends = fanEnds(mended.part);
    const rejoined = rowsOf(part.border).flatMap((row, at) => (ends[at] === expected[at] ? [] : row[BORDER.vertex]));
    const faults = tries < PINCH_TRIES ? [...mended.pinched, ...rejoined] : rejoined;
    if (faults.length === 0) return withoutSlivers(mended.part, taken, LEAST_WIDTH * voxel);
    lockAround(part.triangles, faults, reducer.locks);
  }
  return part;
}

/** For each vertex, the sum of its faces' normals by their areas. */
function faceSums(positions: Float64Array, triangles: Uint32Array): Float64Array {
  const [mesh, sums, face] = [{ positions, triangles }, new Float64Array(positions.length), new Float64Array(3)];
  for (let first = 0; first < triangles.length; first += 3) {
    faceNormal(mesh, first, face);
    for (let corner = first; corner < first + 3; corner++)
      for (let axis = 0; axis < 3; axis++) sums[3 * triangles[corner] + axis] += face[axis];
  }
  return sums;
}

function turnTowards(normals: Float32Array, sums: Float64Array): void {
  for (let at = 0; at < sums.length; at += 3) {
    const size = Math.abs(sums[at]) + Math.abs(sums[at + 1]) + Math.abs(sums[at + 2]);
    if (size === 0) continue;
    for (let axis = 0; axis < 3; axis++) normals[at + axis] = sums[at + axis] / size;
    normalise(normals, at / 3);
  }
}

/** A normal from beside a crease would shade a large triangle wrongly, so those of whole fans follow the new faces. */
function renewNormals({ positions, normals, triangles, border }: Part): void {
  const sums = faceSums(positions, triangles);
  for (const row of rowsOf(border)) sums.fill(0, 3 * row[BORDER.vertex], 3 * row[BORDER.vertex] + 3);
  turnTowards(normals, sums);
}

function usedBy(triangles: Uint32Array, count: number): Uint8Array {
  const isUsed = new Uint8Array(count);
  for (let corner = 0; corner < triangles.length; corner++) isUsed[triangles[corner]] = 1;
  return isUsed;
}

/** The ends, in turn, of the edges between two marked vertices. */
function edgesAmong(triangles: Uint32Array, isMarked: Uint8Array): number[] {
  const ends: number[] = [];
  for (let corner = 0; corner < triangles.length; corner++)
    if (isMarked[triangles[corner]] && isMarked[triangles[following(corner)]])
      ends.push(triangles[corner], triangles[following(corner)]);
  return ends;
}

/** Marks all of each building that has a marked foot, so that it stays in one part. */
function holdBuildingsWhole(part: Part, isMarked: Uint8Array): void {
  const held = new Set(part.owners.filter((owner, vertex) => owner > 0 && isMarked[vertex]));
  for (const [vertex, owner] of part.owners.entries())
    if (held.has(owner) && !isFoot(part, vertex)) isMarked[vertex] = 1;
}

/** `tag` is three words that no other call has, for the keys of new ties. */
function separateRim(part: Part, taken: number[], tag: number[]): Simplified {
  const { triangles } = part;
  const count = vertexCount(part);
  const rows = new Map(rowsOf(part.border).map((row) => [row[BORDER.vertex], row]));
  const isOpen = new Uint8Array(count);
  for (const [vertex, row] of rows) isOpen[vertex] = Number(!isTie(row));
  holdBuildingsWhole(part, isOpen);
  const [held, done] = partedBy(triangles, isOpen);
  const [inHeld, inDone] = [usedBy(held, count), usedBy(done, count)];

  const [heldRows, doneRows] = [new Map(rows), new Map(rows)];
  for (let vertex = inHeld.indexOf(1); vertex >= 0; vertex = inHeld.indexOf(1, vertex + 1)) {
    if (!inDone[vertex]) continue;
    const row = rows.get(vertex) ?? Int32Array.of(...tag, ~vertex, vertex, TIE_USES, TIE_USES);
    doneRows.set(vertex, row.with(BORDER.usesHere, 1));
    heldRows.set(vertex, row.with(BORDER.usesHere, row[BORDER.usesHere] - 1));
  }
  const rim = subPart({ ...part, border: borderOf([...heldRows.values()]) }, held);
  const pairs = [...taken.filter((vertex, at) => inHeld[vertex] && inHeld[taken[at ^ 1]]), ...edgesAmong(done, inHeld)];
  return {
    finished: subPart({ ...part, border: borderOf([...doneRows.values()]) }, done).part,
    rim: { part: rim.part, taken: Uint32Array.from(pairs, (vertex) => rim.numbers[vertex]) },
  };
}

/** Takes the parts of one cell, or the rims of neighbouring ones. */
export async function simplifyTogether(rims: Rim[], goal: Goal, tag: number[], areRims: boolean): Promise<Simplified> {
  const { part, numbers } = joinParts(rims.map((rim) => rim.part));
  const taken = rims.flatMap((rim, at) => Array.from(rim.taken, (vertex) => numbers[at][vertex]));
  const keys = new Set(taken.flatMap((vertex, at) => (at % 2 === 0 ? edgeKey(vertex, taken[at + 1]) : [])));
  // The two sides of a seam may have cut the same corner.
  const stretches = rims.map((rim) => rim.part.triangles.length);
  const simplified = await simplifyPart(
    areRims ? mend(part, keys, SHEET_GAP * goal.voxel, stretches).part : part,
    goal,
    keys,
  );
  renewNormals(simplified);
  return separateRim(simplified, taken, tag);
}
