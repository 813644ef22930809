// Where neighbourhoods are many voxels wide, one centre can lead all those of a cube of 2³ cells.

import { takeLasting } from './arena';
import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt, centreCount } from './centres';
import { inner } from './vectors';

const CUBES_IN_BRICK: i32 = 16 * 16 * 16;
/** For each cube, the centre that last became a leader in it. */
const latest = memory.data(CUBES_IN_BRICK * 4, 16);
let leaders: usize = 0;

export function isLeader(centre: Centre): bool {
  return load<bool>(leaders + centre.index);
}

/** A cube's first centre leads it, and so does any that faces away from the last leader. */
function chooseIn(brick: Brick): void {
  memory.fill(latest, 0, CUBES_IN_BRICK * 4);
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const slot = latest + 4 * usize((i32(centre.x) >> 1) + 16 * (i32(centre.y) >> 1) + 256 * (i32(centre.z) >> 1));
    const leads = load<usize>(slot) === 0 || !(inner(load<Centre>(slot).normal(), centre.normal()) > 0);
    store<bool>(leaders + index, leads);
    if (leads) store<Centre>(slot, centre);
  }
}

export function chooseLeaders(): void {
  leaders = takeLasting(centreCount);
  for (let rank = 0; rank < brickCount; rank++) chooseIn(brickInOrder(rank));
}
