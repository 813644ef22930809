// A profiler's points lie along lines, and the gap between those limits the detail, not the spacing along them.

import { around, longestSide, type Vector } from '../core/bounds.js';
import { quantile } from '../math/statistics.js';
import { cross, dot, unit } from '../math/vectors.js';
import { LARGEST_BLOCK, peekBlock } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Sample } from './neighbours.js';
import { LEAST_NEIGHBOURS } from './neighbours.js';

const PROBES = 12;
/** As a share of their reach: neighbours that stray less than this from one line lie along it. */
const STRAIGHT = 0.15;
/** The square of the cosine to a line below which a point lies across from it, and not along it. */
const ACROSS = 0.25;
/** In spacings along the line. */
const WIDEST_GAP = 4096;
/** A surface needs more lines than two. */
const LEAST_LINES = 2.5;

function directionOf({ neighbours }: Sample): Vector | undefined {
  const farthest = neighbours.at(-1);
  if (!farthest || neighbours.length < LEAST_NEIGHBOURS) return undefined;
  const along = unit(farthest.offset);
  const most2 = STRAIGHT ** 2 * farthest.distance2;
  return neighbours.every(({ offset }) => dot(cross(offset, along), cross(offset, along)) < most2) ? along : undefined;
}

async function gapAcross(index: BlockIndex, { place, spacing }: Sample, along: Vector): Promise<number> {
  const space = new Uint8Array(LARGEST_BLOCK);
  let least2 = Infinity;
  for (let radius = 8 * spacing; radius <= WIDEST_GAP * spacing; radius *= 8) {
    for (const block of index.search(around(place, radius))) {
      const { position } = (await peekBlock(index.refOf(block), space)).columns;
      for (let at = 0; at < position.length; at += 3) {
        const offset: Vector = [position[at] - place[0], position[at + 1] - place[1], position[at + 2] - place[2]];
        const distance2 = dot(offset, offset);
        const isAcross = distance2 > spacing * spacing && dot(offset, along) ** 2 < ACROSS * distance2;
        if (isAcross && distance2 < least2) least2 = distance2;
      }
    }
    if (least2 <= radius * radius) return Math.sqrt(least2);
  }
  return Infinity;
}

/** 0 unless the points lie along lines, and Infinity if those are too few to make a surface. */
export async function gapOfLines(index: BlockIndex, samples: Sample[]): Promise<number> {
  const onLines = samples.filter(directionOf);
  if (onLines.length <= 0.5 * samples.length) return 0;
  const gaps: number[] = [];
  for (const sample of onLines.slice(0, PROBES))
    gaps.push(await gapAcross(index, sample, directionOf(sample) as Vector));
  const gap = quantile(gaps, 0.5);
  if (LEAST_LINES * gap < longestSide(index.bounds)) return gap;
  return onLines.length > 0.95 * samples.length && quantile(gaps, 0) === Infinity ? Infinity : 0;
}
