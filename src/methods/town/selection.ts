// Those of a block's points that lie in a square of the lattice.

import type { PointBatch } from '../../core/batch.js';
import { STEP_BITS } from '../../core/kernel-constants.js';
import { PHASE, worldPlace } from '../../core/lattice.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import { ROLE_OF_CLASS } from './classes.js';

export interface Window {
  voxel: number;
  /** Its least node, and the height that counts as 0. */
  origin: ArrayLike<number>;
  side: number;
}

export interface Selection {
  count: number;
  /** x, y and z of each in turn, from the origin, rounded as `latticePlace` does. */
  places: Float64Array;
  /** For each: its nearest node, its role, and its place in the block. */
  nodes: Int32Array;
  roles: Uint8Array;
  sources: Int32Array;
  batch?: PointBatch;
}

const STEPS = 2 ** STEP_BITS;

// A thread does one task at a time, and that one reads one block at a time.
const space = new Uint8Array(LARGEST_BLOCK);
const selection: Selection = {
  count: 0,
  places: new Float64Array(3 * BLOCK_POINTS),
  nodes: new Int32Array(BLOCK_POINTS),
  roles: new Uint8Array(BLOCK_POINTS),
  sources: new Int32Array(BLOCK_POINTS),
  batch: undefined,
};

/** Most of a block's points lie outside a small window, and are passed over before any is rounded. */
function listNear(position: ArrayLike<number>, count: number, box: Float64Array): number {
  const { sources } = selection;
  let found = 0;
  for (let point = 0; point < count; point++) {
    const x = position[3 * point];
    const y = position[3 * point + 1];
    sources[found] = point;
    found += +(x >= box[0]) & +(y >= box[1]) & +(x <= box[2]) & +(y <= box[3]);
  }
  return found;
}

function enter(
  { columns: { position, class: classes } }: PointBatch,
  near: number,
  scale: number,
  origin: Float64Array,
  side: number,
): number {
  const { places, nodes, roles, sources } = selection;
  const phase = PHASE * STEPS + 0.5;
  let count = 0;
  for (let at = 0; at < near; at++) {
    const point = sources[at];
    const x = Math.floor(position[3 * point] * scale + phase) / STEPS - origin[0];
    const y = Math.floor(position[3 * point + 1] * scale + phase) / STEPS - origin[1];
    if (x < -0.5 || y < -0.5 || x >= side - 0.5 || y >= side - 0.5) continue;
    places[3 * count] = x;
    places[3 * count + 1] = y;
    places[3 * count + 2] = Math.floor(position[3 * point + 2] * scale + phase) / STEPS - origin[2];
    nodes[count] = ((y + 0.5) | 0) * side + ((x + 0.5) | 0);
    roles[count] = ROLE_OF_CLASS[classes ? classes[point] : 0];
    sources[count++] = point;
  }
  return count;
}

/** It lasts until the next call. */
export async function selectIn(block: BlockRef, { voxel, origin, side }: Window): Promise<Selection> {
  const batch = await peekBlock(block, space);
  const box = Float64Array.of(origin[0] - 1, origin[1] - 1, origin[0] + side, origin[1] + side).map((place) =>
    worldPlace(place, voxel),
  );
  selection.count = enter(
    batch,
    listNear(batch.columns.position, batch.count, box),
    STEPS / voxel,
    Float64Array.from(origin),
    side,
  );
  selection.batch = batch;
  return selection;
}
