// Orientation for scans from the air. A level face looks up; a steep one looks towards the lower side.

import { HEIGHTS } from '../../../core/kernel-constants';
import { Brick } from '../bricks';
import { Centre, centreAt } from '../centres';
import { tile } from '../tile';
import { fitAt } from './fit';
import { buildSkyline, NO_TOP, SKYLINE_MARGIN, topAt } from './skyline';

/** With less of its normal upward than this, "up" says little about a face. */
const STEEP: f32 = 0.5;
/** Heights never overhang, so their normals point up unless they are all but level. */
const PLUMB: f32 = 0.15;
/** The strip is sampled about once a voxel at the usual support. */
const STRIDES_IN_SUPPORT: f32 = 2.5;
const STEPS_OUT: i32 = 4;

/** From −1 to 1: how much the skyline stands above the centre, on a strip that leads away from it. */
function coverTowards(centre: Centre, wayX: f32, wayY: f32): f32 {
  const stride = min(tile.support / STRIDES_IN_SUPPORT, f32(SKYLINE_MARGIN - 1) / f32(STEPS_OUT + 3));
  let total: f32 = 0;
  let seen: f32 = 1;
  for (let out = 1; out <= STEPS_OUT; out++) {
    for (let aside = -1; aside <= 1; aside++) {
      const ahead = (f32(out) + 0.5) * stride;
      const across = f32(aside) * 1.5 * stride;
      const top = topAt(centre.x + ahead * wayX - across * wayY, centre.y + ahead * wayY + across * wayX);
      if (top === NO_TOP) continue;
      const rise = top - centre.z;
      total += rise / (abs(rise) + tile.support);
      seen++;
    }
  }
  return total / seen;
}

export function orientUpward(brick: Brick): void {
  let hasSkyline = false;
  for (let index = brick.first; index < brick.end; index++) {
    if (fitAt(index).isOriented) continue;
    const centre = centreAt(index);
    let vote = centre.nz;
    if (abs(centre.nz) < (brick.has(HEIGHTS) ? PLUMB : STEEP)) {
      if (!hasSkyline) buildSkyline(brick);
      hasSkyline = true;
      const level = sqrt(centre.nx * centre.nx + centre.ny * centre.ny);
      const wayX = centre.nx / level;
      const wayY = centre.ny / level;
      vote += coverTowards(centre, -wayX, -wayY) - coverTowards(centre, wayX, wayY);
    }
    if (vote < 0) centre.flip();
  }
}
