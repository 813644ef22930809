// `--deviation`: each vertex's distance from the nearest point.

import { boundsOfPlaces, distanceToBox2 } from '../../core/bounds.js';
import { buildTree, TreeSearch } from '../../math/point-tree.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';

/** In voxels. A vertex that is farther from all points gets this. */
export const MOST_DEVIATION = 32;

/** The blocks are read one at a time, so there may be any number. */
export async function deviationsOf(places: Float64Array, blocks: BlockRef[], most: number): Promise<Float32Array> {
  const least2 = new Float64Array(places.length / 3).fill(most * most);
  const space = new Uint8Array(LARGEST_BLOCK);
  // The vertices within a block come first. Most are then too near a point for any other block to matter.
  for (const isWithin of [true, false]) {
    for (const block of blocks) {
      const { position } = (await peekBlock(block, space)).columns;
      const bounds = boundsOfPlaces(position);
      let search: TreeSearch | undefined;
      for (let at = 0; at < places.length; at += 3) {
        const gap = distanceToBox2(bounds, places, at);
        if ((gap === 0) !== isWithin || gap >= least2[at / 3]) continue;
        search ??= new TreeSearch(buildTree(Float64Array.from(position)).tree);
        search.nearest(places[at], places[at + 1], places[at + 2], 1);
        least2[at / 3] = Math.min(least2[at / 3], search.squares[0]);
      }
    }
  }
  return Float32Array.from(least2, Math.sqrt);
}
