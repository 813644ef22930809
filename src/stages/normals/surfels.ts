// Surfels are small discs that stand for the scan when its sides are judged: one for some dozens of centres.

import type { Values } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import type { BrickKey } from '../../core/brick-table.js';
import { bytesOf } from '../../core/bytes.js';
import { SIDE_OF_FOLIAGE } from '../../core/kernel-constants.js';
import { BRICK, latticePlace, scaleOf } from '../../core/lattice.js';
import type { GroupGraph } from './group-graph.js';

/**
 * A row of three words: its group, and then bytes. Those are the place in its brick, the normal as its group has it, its
 * number of centres, and the points in each of them.
 */
export const SURFEL = { words: 3, place: 4, normal: 7, centres: 10, density: 11, bytes: 12 } as const;
/** What a voxel, a unit vector and one point in a centre are in those bytes. */
const SURFEL_STEPS = { place: 256 / BRICK, normal: 127, density: 8 } as const;

/** In voxels: a surfel stands for the centres of one cube of this side that face one way. */
export const SURFEL_CUBE = 8;
const CUBES_ACROSS = BRICK / SURFEL_CUBE;
const LEAST_CENTRES = 4;
/** Of 1, the place, the normal and the points. */
const SUM = { count: 0, place: 1, normal: 4, points: 7, length: 8 } as const;

interface Fitted {
  position: Values;
  normal: Values;
  /** As the kernel gives them. */
  groups: Int32Array;
  known: Uint8Array;
  points: Uint8Array;
}

function facingOf(x: number, y: number, z: number): number {
  const most = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  return Math.abs(x) === most ? Number(x < 0) : Math.abs(y) === most ? 2 + Number(y < 0) : 4 + Number(z < 0);
}

/** For each group, its brick's row. */
export function bricksOfGroups(bricks: Int32Array): number[] {
  const rows = [0];
  for (let row = 0; row < bricks.length; row += 4) for (let group = 0; group < bricks[row + 3]; group++) rows.push(row);
  return rows;
}

function sumByCube(
  { position, normal, groups, known, points }: Fitted,
  bricks: Int32Array,
  voxel: number,
  level: number,
): Map<number, number[]> {
  const sums = new Map<number, number[]>();
  const rows = bricksOfGroups(bricks);
  const place = [0.5, 0.5, 0.5];
  for (let centre = 0, at = 0; centre < groups.length; centre++, at += 3) {
    if (known[centre] === SIDE_OF_FOLIAGE || groups[centre] === 0) continue;
    const [group, side] = [Math.abs(groups[centre]), Math.sign(groups[centre])];
    let key = group * 6 + facingOf(side * normal[at], side * normal[at + 1], side * normal[at + 2]);
    for (let axis = 0; axis < 3; axis++) {
      const offset = latticePlace(position[at + axis], voxel, level) - BRICK * bricks[rows[group] + axis];
      place[axis] = Math.max(0, Math.min(BRICK - 0.01, offset));
      key = key * CUBES_ACROSS + Math.floor(place[axis] / SURFEL_CUBE);
    }
    const sum = sums.get(key) ?? Array(SUM.length).fill(0);
    if (sum[SUM.count]++ === 0) sums.set(key, sum);
    sum[SUM.points] += points[centre];
    for (let axis = 0; axis < 3; axis++) {
      sum[SUM.place + axis] += place[axis];
      sum[SUM.normal + axis] += side * normal[at + axis];
    }
  }
  return sums;
}

/** In the order of their groups. */
export function surfelsOf(fitted: Fitted, bricks: Int32Array, voxel: number, level: number): Int32Array {
  const sums = [...sumByCube(fitted, bricks, voxel, level)].filter(([, sum]) => sum[SUM.count] >= LEAST_CENTRES);
  const words = new Int32Array(SURFEL.words * sums.length);
  const bytes = new Uint8ClampedArray(words.buffer);
  for (const [surfel, [key, sum]] of sums.sort((a, b) => a[0] - b[0]).entries()) {
    const [row, count] = [SURFEL.bytes * surfel, sum[SUM.count]];
    const length = Math.hypot(sum[SUM.normal], sum[SUM.normal + 1], sum[SUM.normal + 2]);
    words[SURFEL.words * surfel] = Math.floor(key / 6 / CUBES_ACROSS ** 3);
    for (let axis = 0; axis < 3; axis++) {
      bytes[row + SURFEL.place + axis] = (SURFEL_STEPS.place * sum[SUM.place + axis]) / count;
      bytes[row + SURFEL.normal + axis] = SURFEL_STEPS.normal * (1 + sum[SUM.normal + axis] / length);
    }
    bytes[row + SURFEL.centres] = count;
    bytes[row + SURFEL.density] = (SURFEL_STEPS.density * sum[SUM.points]) / count;
  }
  return words;
}

export interface Surfel {
  /** Counted through all tiles, from 0. */
  group: number;
  level: number;
  /** In base voxels. */
  place: Vector;
  /** Before its group is turned round, if it is to be. */
  normal: Vector;
  centres: number;
  /** Points in a centre. */
  density: number;
}

/** Its surfels stay packed, since a scan can have millions. */
export interface SurfelBrick {
  key: BrickKey;
  count: number;
  /** Its tile's rows, as words and as bytes, and the first that is its own. */
  words: Int32Array;
  bytes: Uint8Array;
  first: number;
  /** The groups of the tiles before. */
  groupsBefore: number;
}

export function surfelAt({ key, words, bytes, first, groupsBefore }: SurfelBrick, index: number): Surfel {
  const row = (first + index) * SURFEL.bytes;
  const scale = scaleOf(key[0]);
  const place = (axis: number): number =>
    scale * (BRICK * key[1 + axis] + bytes[row + SURFEL.place + axis] / SURFEL_STEPS.place);
  const normal = (axis: number): number => bytes[row + SURFEL.normal + axis] / SURFEL_STEPS.normal - 1;
  return {
    group: groupsBefore + words[(first + index) * SURFEL.words] - 1,
    level: key[0],
    place: [place(0), place(1), place(2)],
    normal: [normal(0), normal(1), normal(2)],
    centres: bytes[row + SURFEL.centres],
    density: bytes[row + SURFEL.density] / SURFEL_STEPS.density,
  };
}

export function surfelsIn(bricks: SurfelBrick[]): Surfel[] {
  const surfels: Surfel[] = [];
  for (const brick of bricks) for (let index = 0; index < brick.count; index++) surfels.push(surfelAt(brick, index));
  return surfels;
}

/** In the order of their groups. */
export function bricksWithSurfels(tiles: GroupGraph[]): SurfelBrick[] {
  const found: SurfelBrick[] = [];
  let groupsBefore = 0;
  for (const { level, bricks, surfels: words } of tiles) {
    const bytes = bytesOf(words);
    let [groups, end] = [0, 0];
    for (let row = 0; row < bricks.length; row += 4) {
      const first = end;
      groups += bricks[row + 3];
      while (words[end * SURFEL.words] <= groups) end++;
      const key: BrickKey = [level, bricks[row], bricks[row + 1], bricks[row + 2]];
      if (end > first) found.push({ key, count: end - first, words, bytes, first, groupsBefore });
    }
    groupsBefore += groups;
  }
  return found;
}
