// Colour and confidence for four vertices, blended from the centres around them.

import { GREY } from './centres';
import { findSparseGaps, measureGaps } from './gaps';
import { MADE_UP } from './gather';
import { selectedAt, selectedCount } from './nearby';
import { ownerAt, queryX, queryY, queryZ } from './queries';
import { Vertex } from './surface';
import { tile } from './tile';
import { add, addProduct, all, dot, intAt, lanesAt, larger, mul, smaller, sub } from './vectors';
import { weightOf } from './weights';

/** The crowding of real points, within this share of the base support, at which confidence is full. */
const CROWDING_SHARE: f32 = 0.6;
const FULL_CROWDING: f32 = 2;

/** Of 255. Sparse surface still rests on points, so only made-up surface gets 0. */
const LEAST_CONFIDENCE: f32 = 8;
/** With less, the sums are too near underflow to divide, and the vertex is grey. */
const LEAST_WEIGHT: f32 = 1e-30;
const packed = memory.data(16, 16);

function byteOf(value: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(smaller(f32x4.nearest(value), all(255)));
}

/** Sets red, green, blue and confidence, a byte each. */
export function findAttributes(place: i32, lanes: i32): void {
  const perSupport2 = all(1 / (CROWDING_SHARE * CROWDING_SHARE * tile.support * tile.support));
  let total = all(0);
  let red = total;
  let green = total;
  let blue = total;
  let real = total;
  let crowding = total;
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    const dx = sub(all(centre.x), lanesAt(queryX, place));
    const dy = sub(all(centre.y), lanesAt(queryY, place));
    const dz = sub(all(centre.z), lanesAt(queryZ, place));
    const distance2 = dot(dx, dy, dz, dx, dy, dz);
    const w = weightOf(centre, distance2, all(centre.nx), all(centre.ny), all(centre.nz), false);
    total = add(total, w);
    red = addProduct(red, w, all(f32(centre.red)));
    green = addProduct(green, w, all(f32(centre.green)));
    blue = addProduct(blue, w, all(f32(centre.blue)));
    if (centre.weight === 0 || centre.kind === MADE_UP) continue;
    real = add(real, w);
    crowding = add(crowding, larger(sub(all(1), mul(distance2, perSupport2)), all(0)));
  }
  const share = f32x4.div(all(1), total);
  const redAndGreen = v128.or(byteOf(mul(red, share)), i32x4.shl(byteOf(mul(green, share)), 8));
  const blended = v128.or(redAndGreen, i32x4.shl(byteOf(mul(blue, share)), 16));
  const color = v128.bitselect(blended, i32x4.splat(0x010101 * <i32>GREY), f32x4.gt(total, all(LEAST_WEIGHT)));
  const density = larger(mul(crowding, all(255 / FULL_CROWDING)), all(LEAST_CONFIDENCE));
  const confidence = v128.and(byteOf(density), f32x4.ge(add(real, real), total));
  const last = tile.measuresGaps ? measureGaps(place) : tile.isUnderlay ? findSparseGaps(place) : confidence;
  v128.store(packed, v128.or(color, i32x4.shl(last, 24)));
  for (let lane = 0; lane < lanes; lane++) ownerAt<Vertex>(place + lane).color = intAt(packed, lane);
}
