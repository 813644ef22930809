// What the neighbours within a radius of a centre look like, for four centres at a time.

import { Centre, massOf } from './centres';
import { normalX, normalY, normalZ, ownerAt, queryX, queryY, queryZ } from './queries';
import { selected, selectedCount } from './selection';
import { add, addProduct, all, dot, floatAt, lanesAt, larger, mul, setFloat, setLanes, sub } from './vectors';

/** Four centres' neighbourhoods, one in each lane. */
@unmanaged
class Shapes {
  /** Σ (1 − t²) over the other centres. */
  crowding: v128;
  /** The mean squared sine of the angle to the neighbours' normals: 0 on a plane, 0.5 on a square edge. */
  bending: v128;
  /** The crowding of those whose normals are within 25° of its own. */
  company: v128;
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
/** The cosine of 25°. */
const ALIKE = memory.data<f32>([0.9, 0.9, 0.9, 0.9], 16);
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

export function planeIn(lane: i32): v128 {
  return vectorIn(shapes.planeX, shapes.planeY, shapes.planeZ, lane);
}

/** The plane's normal is the main axis of the covariance's adjugate, which repeated squaring brings out. */
function fitPlanes(): void {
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
  shapes.spread = f32x4.div(minors, mul(trace, trace));
  shapes.roughness = f32x4.div(dot(xx, xy, xz, adjugateXx, adjugateXy, adjugateXz), mul(minors, trace));
}

/** With `byMass` each point counts, and not each centre. The crowding then means nothing. */
export function measureShapes(place: i32, radius: f32, byMass: bool = false): void {
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  const radius2 = all(radius * radius);
  let total = all(0);
  let sumX = total;
  let sumY = total;
  let sumZ = total;
  let sumXx = total;
  let sumYy = total;
  let sumZz = total;
  let sumXy = total;
  let sumXz = total;
  let sumYz = total;
  for (let at = selected, end = at + 4 * selectedCount; at < end; at += 4) {
    const other = load<Centre>(at);
    const dx = sub(other.allX, x);
    const dy = sub(other.allY, y);
    const dz = sub(other.allZ, z);
    let w = larger(sub(radius2, dot(dx, dy, dz, dx, dy, dz)), all(0));
    if (byMass) w = mul(w, all(massOf(other)));
    const wx = mul(w, dx);
    const wy = mul(w, dy);
    const wz = mul(w, dz);
    total = add(total, w);
    sumX = add(sumX, wx);
    sumY = add(sumY, wy);
    sumZ = add(sumZ, wz);
    sumXx = addProduct(sumXx, wx, dx);
    sumYy = addProduct(sumYy, wy, dy);
    sumZz = addProduct(sumZz, wz, dz);
    sumXy = addProduct(sumXy, wx, dy);
    sumXz = addProduct(sumXz, wx, dz);
    sumYz = addProduct(sumYz, wy, dz);
  }
  const share = f32x4.div(all(1), total);
  shapes.crowding = sub(f32x4.div(total, radius2), all(1));
  shapes.meanX = mul(sumX, share);
  shapes.meanY = mul(sumY, share);
  shapes.meanZ = mul(sumZ, share);
  describe(sumXx, sumYy, sumZz, sumXy, sumXz, sumYz, share);
  fitPlanes();
}

/** Puts the normals of the centres that asked into `normalX`, `normalY` and `normalZ`. */
export function loadNormals(place: i32, lanes: i32): void {
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(place + lane);
    setFloat(normalX, lane, centre.nx);
    setFloat(normalY, lane, centre.ny);
    setFloat(normalZ, lane, centre.nz);
  }
}

export function measureBending(place: i32, lanes: i32, radius: f32): void {
  loadNormals(place, lanes);
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  const nx = v128.load(normalX);
  const ny = v128.load(normalY);
  const nz = v128.load(normalZ);
  const radius2 = all(radius * radius);
  let total = all(0);
  let aligned = all(0);
  let company = all(0);
  const alike = v128.load(ALIKE);
  for (let at = selected, end = at + 4 * selectedCount; at < end; at += 4) {
    const other = load<Centre>(at);
    const dx = sub(other.allX, x);
    const dy = sub(other.allY, y);
    const dz = sub(other.allZ, z);
    const nearness = larger(sub(radius2, dot(dx, dy, dz, dx, dy, dz)), all(0));
    const cosine = dot(nx, ny, nz, other.allNx, other.allNy, other.allNz);
    total = add(total, nearness);
    aligned = addProduct(aligned, nearness, mul(cosine, cosine));
    company = add(company, v128.and(nearness, f32x4.gt(cosine, alike)));
  }
  shapes.crowding = sub(f32x4.div(total, radius2), all(1));
  shapes.company = sub(f32x4.div(company, radius2), all(1));
  shapes.bending = sub(all(1), f32x4.div(aligned, total));
}
