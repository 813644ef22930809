// Finds the normal of the centre nearest to each of some points.

import { SMOOTHING } from '../../core/kernel-constants';
import { brickAt } from './bricks';
import { Centre, makeCentres } from './centres';
import { addQuery, offsetX, offsetY, offsetZ, ownerAt, reserveQueries, serveQueries } from './queries';
import { selectedAt, selectedCount } from './stencil';
import { tile } from './tile';
import { addProduct, all, dot, intAt, mul } from './vectors';

/** At an edge the nearest centre may be on the other face, so being off its plane counts for more. */
const OFF_PLANE_COST: f32 = 8;

const nearest = memory.data(16, 16);

let offPlaneCost: f32 = 0;

export function beginLookup(mostPoints: i32): void {
  makeCentres();
  reserveQueries(mostPoints);
}

function findNearest(lanes: i32, _tier: i32): void {
  const radius2 = all(f32((tile.margin - 1) * (tile.margin - 1)));
  let least = all(Infinity);
  let best = i32x4.splat(0);
  for (let index = 0; index < selectedCount; index++) {
    const centre = selectedAt(index);
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    const dz = offsetZ(centre);
    const height = dot(dx, dy, dz, centre.allNx, centre.allNy, centre.allNz);
    const distance2 = addProduct(dot(dx, dy, dz, dx, dy, dz), mul(height, height), all(offPlaneCost));
    const isBetter = v128.and(f32x4.lt(distance2, least), f32x4.lt(dot(dx, dy, dz, dx, dy, dz), radius2));
    best = v128.bitselect(i32x4.splat(changetype<i32>(centre)), best, isBetter);
    least = v128.bitselect(distance2, least, isBetter);
  }
  v128.store(nearest, best);
  for (let lane = 0; lane < lanes; lane++)
    memory.copy(ownerAt<usize>(lane), intAt(nearest, lane) + offsetof<Centre>('nx'), 12);
}

/** Replaces each place, three floats in the brick's basis, by its normal. */
export function lookUpNormals(x: i32, y: i32, z: i32, places: usize, count: i32): void {
  for (let place = places; place < places + <usize>count * 12; place += 12) addQuery(place, v128.load(place));
  offPlaneCost = brickAt(x, y, z).has(SMOOTHING) ? 0 : OFF_PLANE_COST;
  serveQueries(brickAt(x, y, z), 0, f32(tile.margin - 1), findNearest);
}
