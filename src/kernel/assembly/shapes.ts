// What the neighbours within a radius of a centre look like, for four centres at a time.

import { Centre } from './centres';
import { offsetX, offsetY, offsetZ, queryX, queryY, queryZ } from './queries';
import { selected, selectedCount, weights } from './stencil';
import { add, addProduct, all, dot, floatAt, lanesAt, larger, mul, setLanes, sub } from './vectors';

/** Four centres' neighbourhoods, one in each lane. */
@unmanaged
class Shapes {
  /** The sum of their weights. */
  total: v128;
  /** Their mean square distance from their mean. */
  variance: v128;
  /** 0 for neighbours on a line, 1/4 on a disc. */
  spread: v128;
  /** About the share of their variance that lies across their plane: 0 on a plane, 1/9 in a ball. */
  roughness: v128;
  /** Their mean, from the centre. */
  meanX: v128;
  meanY: v128;
  meanZ: v128;
  /** The normal of their plane, either way up. */
  planeX: v128;
  planeY: v128;
  planeZ: v128;
}

export const shapes = changetype<Shapes>(memory.data(offsetof<Shapes>(), 16));
const laneScratch = memory.data(16, 16);

const adjugate = memory.data(6 * 16, 16);

export function laneOf(lanes: v128, lane: i32): f32 {
  v128.store(laneScratch, lanes);
  return floatAt(laneScratch, lane);
}

export function vectorIn(xs: v128, ys: v128, zs: v128, lane: i32): v128 {
  return f32x4(laneOf(xs, lane), laneOf(ys, lane), laneOf(zs, lane), 0);
}

export function meanIn(lane: i32): v128 {
  return vectorIn(shapes.meanX, shapes.meanY, shapes.meanZ, lane);
}

export function distancesToMean(): v128 {
  return f32x4.sqrt(dot(shapes.meanX, shapes.meanY, shapes.meanZ, shapes.meanX, shapes.meanY, shapes.meanZ));
}

export function planeIn(lane: i32): v128 {
  return vectorIn(shapes.planeX, shapes.planeY, shapes.planeZ, lane);
}

/** The plane's normal is the main axis of the covariance's adjugate, which repeated squaring brings out. */
export function fitPlanes(): void {
  let xx = lanesAt(adjugate, 0);
  let yy = lanesAt(adjugate, 4);
  let zz = lanesAt(adjugate, 8);
  let xy = lanesAt(adjugate, 12);
  let xz = lanesAt(adjugate, 16);
  let yz = lanesAt(adjugate, 20);
  for (let round = 0; round < 4; round++) {
    const scale = f32x4.div(all(1), larger(add(add(xx, yy), zz), all(1e-12)));
    const scale2 = mul(scale, scale);
    const nextXx = dot(xx, xy, xz, xx, xy, xz);
    const nextYy = dot(xy, yy, yz, xy, yy, yz);
    const nextZz = dot(xz, yz, zz, xz, yz, zz);
    const nextXy = dot(xx, xy, xz, xy, yy, yz);
    const nextXz = dot(xx, xy, xz, xz, yz, zz);
    yz = mul(dot(xy, yy, yz, xz, yz, zz), scale2);
    xx = mul(nextXx, scale2);
    yy = mul(nextYy, scale2);
    zz = mul(nextZz, scale2);
    xy = mul(nextXy, scale2);
    xz = mul(nextXz, scale2);
  }
  const takeX = v128.and(f32x4.gt(xx, yy), f32x4.gt(xx, zz));
  const takeY = f32x4.gt(yy, zz);
  const x = v128.bitselect(xx, v128.bitselect(xy, xz, takeY), takeX);
  const y = v128.bitselect(xy, v128.bitselect(yy, yz, takeY), takeX);
  const z = add(v128.bitselect(xz, v128.bitselect(yz, zz, takeY), takeX), all(1e-9));
  const length = f32x4.sqrt(dot(x, y, z, x, y, z));
  shapes.planeX = f32x4.div(x, length);
  shapes.planeY = f32x4.div(y, length);
  shapes.planeZ = f32x4.div(z, length);
}

/** Takes second moments about the centre, and leaves the adjugate of their covariance for `fitPlanes`. */
function describe(sumXx: v128, sumYy: v128, sumZz: v128, sumXy: v128, sumXz: v128, sumYz: v128, share: v128): void {
  const xx = sub(mul(sumXx, share), mul(shapes.meanX, shapes.meanX));
  const yy = sub(mul(sumYy, share), mul(shapes.meanY, shapes.meanY));
  const zz = sub(mul(sumZz, share), mul(shapes.meanZ, shapes.meanZ));
  const xy = sub(mul(sumXy, share), mul(shapes.meanX, shapes.meanY));
  const xz = sub(mul(sumXz, share), mul(shapes.meanX, shapes.meanZ));
  const yz = sub(mul(sumYz, share), mul(shapes.meanY, shapes.meanZ));
  const adjugateXx = sub(mul(yy, zz), mul(yz, yz));
  const adjugateYy = sub(mul(xx, zz), mul(xz, xz));
  const adjugateZz = sub(mul(xx, yy), mul(xy, xy));
  const adjugateXy = sub(mul(xz, yz), mul(xy, zz));
  const adjugateXz = sub(mul(xy, yz), mul(xz, yy));
  setLanes(adjugate, 0, adjugateXx);
  setLanes(adjugate, 4, adjugateYy);
  setLanes(adjugate, 8, adjugateZz);
  setLanes(adjugate, 12, adjugateXy);
  setLanes(adjugate, 16, adjugateXz);
  setLanes(adjugate, 20, sub(mul(xy, xz), mul(xx, yz)));
  const trace = larger(add(add(xx, yy), zz), all(1e-6));
  const minors = larger(add(add(adjugateXx, adjugateYy), adjugateZz), all(1e-14));
  shapes.variance = trace;
  shapes.spread = f32x4.div(minors, mul(trace, trace));
  shapes.roughness = f32x4.div(dot(xx, xy, xz, adjugateXx, adjugateXy, adjugateXz), mul(minors, trace));
}

/** Each neighbour's weight becomes its bulk times 1 − t², where t is its distance in radii. */
export function weighByNearness(radius: f32): void {
  weighWithin(all(radius));
}

/** The same, with a radius for each place. */
export function weighWithin(radii: v128): void {
  const x = v128.load(queryX);
  const y = v128.load(queryY);
  const z = v128.load(queryZ);
  const one = all(1);
  const falloff = f32x4.div(one, mul(radii, radii));
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const other = load<Centre>(at);
    const dx = sub(other.allX, x);
    const dy = sub(other.allY, y);
    const dz = sub(other.allZ, z);
    v128.store(weight, mul(larger(sub(one, mul(dot(dx, dy, dz, dx, dy, dz), falloff)), all(0)), other.allBulk));
  }
}

/** Of the weighted neighbours: all but their plane, which `fitPlanes` then gives. */
export function measureShapes(): void {
  let total = all(1e-9);
  let sumX = all(0);
  let sumY = sumX;
  let sumZ = sumX;
  let sumXx = sumX;
  let sumYy = sumX;
  let sumZz = sumX;
  let sumXy = sumX;
  let sumXz = sumX;
  let sumYz = sumX;
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const other = load<Centre>(at);
    const w = v128.load(weight);
    total = add(total, w);
    const dx = offsetX(other);
    const wx = mul(w, dx);
    sumX = add(sumX, wx);
    sumXx = addProduct(sumXx, wx, dx);
    const dy = offsetY(other);
    sumXy = addProduct(sumXy, wx, dy);
    const dz = offsetZ(other);
    sumXz = addProduct(sumXz, wx, dz);
    const wy = mul(w, dy);
    sumY = add(sumY, wy);
    sumYy = addProduct(sumYy, wy, dy);
    sumYz = addProduct(sumYz, wy, dz);
    const wz = mul(w, dz);
    sumZ = add(sumZ, wz);
    sumZz = addProduct(sumZz, wz, dz);
  }
  const share = f32x4.div(all(1), total);
  shapes.total = total;
  shapes.meanX = mul(sumX, share);
  shapes.meanY = mul(sumY, share);
  shapes.meanZ = mul(sumZ, share);
  describe(sumXx, sumYy, sumZz, sumXy, sumXz, sumYz, share);
}
