// Scattered input makes blocks that each cover much ground thinly, so every tile would read most of them.
// Writing neighbouring blocks again as one segment makes them compact.

import { AXES, around, type Vector } from '../core/bounds.js';
import type { BlockRef } from './block.js';
import type { BlockIndex } from './block-index.js';
import { partition } from './partition.js';

const SAMPLES = 64;

function middleOf(index: BlockIndex, block: number): Vector {
  const { min, max } = index.boundsOf(block);
  return AXES.map((axis) => min[axis] / 2 + max[axis] / 2) as Vector;
}

/** How many blocks cover a typical place: 1 for input that came in spatial order. */
export function overlapOf(index: BlockIndex): number {
  let total = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const block = Math.floor(((sample + 0.5) / SAMPLES) * index.size);
    total += index.search(around(middleOf(index, block), 0)).length;
  }
  return total / SAMPLES;
}

/** All blocks, in runs of neighbours with at most `most` points. */
export function* neighbourRuns(index: BlockIndex, most: number): Generator<BlockRef[]> {
  const middles = new Float64Array(3 * index.size);
  for (let block = 0; block < index.size; block++) middles.set(middleOf(index, block), 3 * block);
  let run: BlockRef[] = [];
  let points = 0;
  for (const block of partition(middles, 16).order) {
    if (points + index.countOf(block) > most) {
      yield run;
      [run, points] = [[], 0];
    }
    run.push(index.refOf(block));
    points += index.countOf(block);
  }
  yield run;
}
