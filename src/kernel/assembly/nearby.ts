// The centres of one tier in a box round a brick, as runs of memory. Their order is the same from any brick, so sums over
// them do not depend on the tile.

import { outOfRoom } from './arena';
import { Brick, knownBrickAt } from './bricks';
import { binStarts, binsIn, CENTRE_BYTES } from './centres';
import { BRICK, BRICK_BITS, exceeds } from './lattice';
import { intAt, lanesOf } from './vectors';

@unmanaged
export class Run {
  /** From its own brick's basis to that of the brick in hand. */
  shift: v128;
  first: usize;
  end: usize;
}

export const RUN_BYTES: usize = 32;
/** So few centres cost less to look at than their cube does to divide. */
const FEW: usize = 24;
const MOST_RUNS: i32 = 8192;
export const runs = memory.data(MOST_RUNS * <i32>RUN_BYTES, 16);
export let runsEnd: usize = 0;

// The brick that is being searched, and the box in its basis.
let starts: usize = 0;
let shift = f32x4.splat(0);
let low = i32x4.splat(0);
let high = i32x4.splat(0);

function addRun(first: usize, end: usize): void {
  if (runsEnd === runs + <usize>MOST_RUNS * RUN_BYTES) outOfRoom();
  const run = changetype<Run>(runsEnd);
  run.shift = shift;
  run.first = first;
  run.end = end;
  runsEnd += RUN_BYTES;
}

/** Lists those of a cube's bins that meet the box. `side` is in voxels. */
function searchCube(firstBin: i32, bins: i32, corner: v128, side: i32): void {
  const first: usize = intAt(starts, firstBin);
  const end: usize = intAt(starts, firstBin + bins);
  const last = i32x4.add(corner, i32x4.splat(side - 1));
  if (first === end || exceeds(corner, high) || exceeds(low, last)) return;
  if (bins === 1 || end - first <= FEW * CENTRE_BYTES || !(exceeds(low, corner) || exceeds(last, high))) {
    addRun(first, end);
    return;
  }
  for (let part = 0; part < 8; part++) {
    const offset = v128.and(lanesOf(part), i32x4.splat(side >> 1));
    searchCube(firstBin + part * (bins >> 3), bins >> 3, i32x4.add(corner, offset), side >> 1);
  }
}

/** Lists the bins that hold some of the cubes from the first to the last, which are 2^bits voxels wide. */
export function findRuns(brick: Brick, tier: i32, bits: i32, firstCube: v128, lastCube: v128): void {
  const first = i32x4.shl(firstCube, bits);
  const last = i32x4.add(i32x4.shl(lastCube, bits), i32x4.splat((1 << bits) - 1));
  const from = i32x4.shr_s(first, BRICK_BITS);
  const to = i32x4.shr_s(last, BRICK_BITS);
  runsEnd = runs;
  for (let z = i32x4.extract_lane(from, 2); z <= i32x4.extract_lane(to, 2); z++) {
    for (let y = i32x4.extract_lane(from, 1); y <= i32x4.extract_lane(to, 1); y++) {
      for (let x = i32x4.extract_lane(from, 0); x <= i32x4.extract_lane(to, 0); x++) {
        const other = knownBrickAt(brick.x + x, brick.y + y, brick.z + z);
        if (other === null || other.bins === 0) continue;
        const corner = i32x4.shl(i32x4(x, y, z, 0), BRICK_BITS);
        starts = binStarts(other, tier);
        shift = f32x4.convert_i32x4_s(corner);
        low = i32x4.sub(first, corner);
        high = i32x4.sub(last, corner);
        searchCube(0, binsIn(tier), i32x4.splat(0), BRICK);
      }
    }
  }
}
