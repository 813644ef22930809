// Scattered input makes blocks that each cover much ground thinly, so every tile would read most of them.
// Writing neighbouring blocks again as one segment makes them compact.

import { AXES, around, type Vector } from '../core/bounds.js';
import type { Kernel } from '../kernel/kernel.js';
import type { BlockRef } from './block.js';
import type { BlockIndex } from './block-index.js';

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

export function middlesOf(index: BlockIndex): Float64Array {
  const middles = new Float64Array(3 * index.size);
  for (let block = 0; block < index.size; block++) middles.set(middleOf(index, block), 3 * block);
  return middles;
}

/** The indices of the places, with neighbours close together. */
export function orderByPlace(kernel: Kernel, places: Float64Array): Uint32Array {
  const copy = kernel.take('float64', places.length);
  copy.set(places);
  const groupOf = kernel.take('uint32', places.length / 3);
  kernel.partition(copy.byteOffset, groupOf.length, 16, groupOf.byteOffset);
  return Uint32Array.from(groupOf.keys()).sort((a, b) => groupOf[a] - groupOf[b]);
}

/** Cuts the blocks, in the given order, into runs of at most `most` points. */
export function* runsOfBlocks(index: BlockIndex, order: Uint32Array, most: number): Generator<BlockRef[]> {
  let run: BlockRef[] = [];
  let points = 0;
  for (const block of order) {
    if (points + index.countOf(block) > most) {
      yield run;
      [run, points] = [[], 0];
    }
    run.push(index.refOf(block));
    points += index.countOf(block);
  }
  yield run;
}
