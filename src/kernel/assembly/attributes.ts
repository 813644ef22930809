// Colour and confidence for four vertices, blended from the centres around them.

import { MEASURE_GAP, MEASURE_NEED, MEASURE_NOTHING } from '../../core/kernel-constants';
import { Centre, GREY } from './centres';
import { findSparseGaps, measureGaps } from './gaps';
import { MADE_UP } from './gather';
import { ownerAt, queryX, queryY, queryZ } from './queries';
import { selectedAt, selectedCount } from './selection';
import { Vertex } from './surface';
import { tile } from './tile';
import { add, addProduct, all, dot, intAt, lanesAt, larger, mul, smaller, sub } from './vectors';
import { voterAt, voterCount, weightsAt } from './weights';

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

function blendColors(): v128 {
  let total = all(0);
  let red = total;
  let green = total;
  let blue = total;
  for (let index = 0, count = voterCount; index < count; index++) {
    const w = weightsAt(index);
    const bytes = v128.load32_zero(changetype<usize>(voterAt(index)), offsetof<Centre>('red'));
    const color = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)));
    total = add(total, w);
    red = addProduct(red, w, i32x4.shuffle(color, color, 0, 0, 0, 0));
    green = addProduct(green, w, i32x4.shuffle(color, color, 1, 1, 1, 1));
    blue = addProduct(blue, w, i32x4.shuffle(color, color, 2, 2, 2, 2));
  }
  const share = f32x4.div(all(1), total);
  const redAndGreen = v128.or(byteOf(mul(red, share)), i32x4.shl(byteOf(mul(green, share)), 8));
  const blended = v128.or(redAndGreen, i32x4.shl(byteOf(mul(blue, share)), 16));
  return v128.bitselect(blended, i32x4.splat(0x010101 * <i32>GREY), f32x4.gt(total, all(LEAST_WEIGHT)));
}

function restsOnRealPoints(): v128 {
  let total = all(0);
  let real = total;
  for (let index = 0, count = voterCount; index < count; index++) {
    total = add(total, weightsAt(index));
    if (voterAt(index).kind !== MADE_UP) real = add(real, weightsAt(index));
  }
  return f32x4.ge(add(real, real), total);
}

function findConfidence(place: i32): v128 {
  const perSupport2 = all(1 / (CROWDING_SHARE * CROWDING_SHARE * tile.support * tile.support));
  let crowding = all(0);
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    if (centre.weight === 0 || centre.kind === MADE_UP) continue;
    const dx = sub(centre.allX, lanesAt(queryX, place));
    const dy = sub(centre.allY, lanesAt(queryY, place));
    const dz = sub(centre.allZ, lanesAt(queryZ, place));
    crowding = add(crowding, larger(sub(all(1), mul(dot(dx, dy, dz, dx, dy, dz), perSupport2)), all(0)));
  }
  const density = larger(mul(crowding, all(255 / FULL_CROWDING)), all(LEAST_CONFIDENCE));
  return v128.and(byteOf(density), restsOnRealPoints());
}

function findLastByte(place: i32): v128 {
  if (tile.measure === MEASURE_GAP) return measureGaps(place);
  return tile.measure === MEASURE_NEED ? findSparseGaps(place) : findConfidence(place);
}

/** Sets red, green, blue and the tile's measure, a byte each. It needs the centres' weights. */
export function findAttributes(place: i32, lanes: i32): void {
  const color = tile.hasColor ? blendColors() : all(0);
  v128.store(packed, tile.measure !== MEASURE_NOTHING ? v128.or(color, i32x4.shl(findLastByte(place), 24)) : color);
  for (let lane = 0; lane < lanes; lane++) ownerAt<Vertex>(place + lane).color = intAt(packed, lane);
}
