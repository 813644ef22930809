// Some scanners store a beam that met nothing as a point at their greatest range.

import { AXES, type Bounds, type Vector } from '../core/bounds.js';
import { dot } from '../math/vectors.js';
import { LARGEST_BLOCK, peekBlock } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';

/** Shares of the greatest range: the shell that holds such points, with the codes for other faults, and the space before it. */
const SHELL = 0.98;
const BEFORE_SHELL = 0.8;
/** Real surface would have some ten times as many points in that space as in the shell. Here it has under this share. */
const MOST_BEFORE = 0.1;
const LEAST_POINTS = 50;
/** The length of the mean direction. With more, the shell's points lie within some 15°, as on one far wall. */
const ONE_WAY = 0.98;

function farthestCorner({ min, max }: Bounds, sensor: Vector): number {
  return Math.hypot(...sensor.map((value, axis) => Math.max(value - min[axis], max[axis] - value)));
}

/** The range beyond which points are such beams, and their number, if the scan has any. */
export async function findEcholess(
  index: BlockIndex,
  sensor: Vector,
  points: number,
): Promise<{ range: number; count: number } | undefined> {
  const blocks = index
    .search(index.bounds)
    .map((block) => ({ block, reach: farthestCorner(index.boundsOf(block), sensor) }));
  const space = new Uint8Array(LARGEST_BLOCK);
  async function visitFar(least: () => number, visit: (offset: Vector, range: number) => void): Promise<void> {
    for (const { block, reach } of blocks) {
      if (reach < least()) return;
      const { position } = (await peekBlock(index.refOf(block), space)).columns;
      for (let at = 0; at < position.length; at += 3) {
        const offset: Vector = [position[at] - sensor[0], position[at + 1] - sensor[1], position[at + 2] - sensor[2]];
        visit(offset, Math.sqrt(dot(offset, offset)));
      }
    }
  }
  blocks.sort((a, b) => b.reach - a.reach);
  let [greatest, count, before] = [0, 0, 0];
  await visitFar(
    () => greatest,
    (_, range) => {
      greatest = Math.max(greatest, range);
    },
  );
  const way: Vector = [0, 0, 0];
  await visitFar(
    () => BEFORE_SHELL * greatest,
    (offset, range) => {
      if (range <= SHELL * greatest) before += Number(range > BEFORE_SHELL * greatest);
      else {
        count++;
        for (const axis of AXES) way[axis] += offset[axis] / range;
      }
    },
  );
  // A dome that was scanned from its middle has most of its points in the shell.
  const isShell = count >= LEAST_POINTS && count < points / 2 && before < MOST_BEFORE * count;
  return isShell && Math.hypot(...way) < ONE_WAY * count ? { range: SHELL * greatest, count } : undefined;
}
