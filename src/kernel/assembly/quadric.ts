// Fits the heights of some points over a plane by h = c₀ + c₁u + c₂v + c₃u² + c₄uv + c₅v², for four places at once.
// Where a few points stray far and the rest lie close, the strays lose their say round by round.

import { add, addProduct, all, dot, lanesAt, larger, mul, setLanes, smaller, sub } from './vectors';

/** A point as each of the four places sees it. Lengths are in radii. */
@unmanaged
export class Observation {
  u: v128;
  v: v128;
  height: v128;
  weight: v128;
  /** How far it lies from the last fit. */
  residual: v128;
  /** Its weight in the last fit. */
  say: v128;
}

const TERMS: i32 = 6;
const MOST_ROUNDS: i32 = 5;
/** The mean residual over the root mean square is 0.8 for normal noise and 1 for two sheets. Strays bring it down. */
const SOME_STRAYS: f32 = 0.78;
const MANY_STRAYS: f32 = 0.7;
/** In radii: how far a surface is expected to bend away over one radius. Noise holds the fit closer to a plane. */
const EXPECTED_BEND: f32 = 0.4;
/** Keeps the equations solvable where points are few, or in a row. */
const STIFFNESS: f32 = 1e-4;

/** The normal equations: a row for each term, with the right-hand side last. */
const equations = memory.data(TERMS * (TERMS + 1) * 16, 16);
const coefficients = memory.data(TERMS * 16, 16);
const moments = memory.data(15 * 16, 16);
/** For each entry of the equations' upper triangle, its moment in the order in which `sumEquations` stores them. */
const MOMENT_OF = memory.data<u8>([0, 1, 2, 3, 4, 5, 3, 4, 6, 7, 8, 5, 7, 8, 9, 10, 11, 12, 12, 13, 14]);

export function observationAt(list: usize, index: i32): Observation {
  return changetype<Observation>(list + <usize>index * offsetof<Observation>());
}

export function coefficient(term: i32): v128 {
  return lanesAt(coefficients, 4 * term);
}

function entry(row: i32, column: i32): v128 {
  return lanesAt(equations, 4 * (row * (TERMS + 1) + column));
}

function setEntry(row: i32, column: i32, value: v128): void {
  setLanes(equations, 4 * (row * (TERMS + 1) + column), value);
}

function setMoment(index: i32, sum: v128): void {
  setLanes(moments, 4 * index, sum);
}

/** The moments up to the second order, and the first three right-hand sides. A point's weight falls by 1 + `harshness` × its squared residual. */
function sumLowOrders(list: usize, count: i32, harshness: v128): void {
  let total = all(0);
  let u = total;
  let v = total;
  let uu = total;
  let uv = total;
  let vv = total;
  let h = total;
  let uh = total;
  let vh = total;
  for (let index = 0; index < count; index++) {
    const point = observationAt(list, index);
    const w = f32x4.div(point.weight, addProduct(all(1), harshness, mul(point.residual, point.residual)));
    const wu = mul(w, point.u);
    const wv = mul(w, point.v);
    point.say = w;
    total = add(total, w);
    u = add(u, wu);
    v = add(v, wv);
    uu = addProduct(uu, wu, point.u);
    uv = addProduct(uv, wu, point.v);
    vv = addProduct(vv, wv, point.v);
    h = addProduct(h, w, point.height);
    uh = addProduct(uh, wu, point.height);
    vh = addProduct(vh, wv, point.height);
  }
  setMoment(0, total);
  setMoment(1, u);
  setMoment(2, v);
  setMoment(3, uu);
  setMoment(4, uv);
  setMoment(5, vv);
  setLanes(coefficients, 0, h);
  setLanes(coefficients, 4, uh);
  setLanes(coefficients, 8, vh);
}

function addTo(sums: usize, index: i32, value: v128): void {
  setLanes(sums, 4 * index, add(lanesAt(sums, 4 * index), value));
}

function sumHighOrders(list: usize, count: i32): void {
  let uuu = all(0);
  let uuv = uuu;
  let uvv = uuu;
  let vvv = uuu;
  let uuuu = uuu;
  let uuuv = uuu;
  let uuvv = uuu;
  let uvvv = uuu;
  let vvvv = uuu;
  memory.fill(coefficients + 3 * 16, 0, 3 * 16);
  for (let index = 0; index < count; index++) {
    const point = observationAt(list, index);
    const u = point.u;
    const v = point.v;
    const wuu = mul(mul(point.say, u), u);
    const wvv = mul(mul(point.say, v), v);
    uuu = addProduct(uuu, wuu, u);
    uuv = addProduct(uuv, wuu, v);
    uvv = addProduct(uvv, wvv, u);
    vvv = addProduct(vvv, wvv, v);
    uuuu = addProduct(uuuu, wuu, mul(u, u));
    uuuv = addProduct(uuuv, wuu, mul(u, v));
    uuvv = addProduct(uuvv, wuu, mul(v, v));
    uvvv = addProduct(uvvv, wvv, mul(u, v));
    vvvv = addProduct(vvvv, wvv, mul(v, v));
    addTo(coefficients, 3, mul(wuu, point.height));
    addTo(coefficients, 4, mul(mul(mul(point.say, u), v), point.height));
    addTo(coefficients, 5, mul(wvv, point.height));
  }
  setMoment(6, uuu);
  setMoment(7, uuv);
  setMoment(8, uvv);
  setMoment(9, vvv);
  setMoment(10, uuuu);
  setMoment(11, uuuv);
  setMoment(12, uuvv);
  setMoment(13, uvvv);
  setMoment(14, vvvv);
}

/** In two loops, because the sums of one would not fit the processor's registers. */
function sumEquations(list: usize, count: i32, harshness: v128): void {
  sumLowOrders(list, count, harshness);
  sumHighOrders(list, count);
  for (let row = 0, at = 0; row < TERMS; row++) {
    for (let column = row; column < TERMS; column++)
      setEntry(row, column, lanesAt(moments, 4 * load<u8>(MOMENT_OF + at++)));
    setEntry(row, TERMS, coefficient(row));
  }
}

/** By elimination, which needs no pivots as the matrix is positive definite. */
function solve(variance: v128): void {
  const stiffness = mul(add(entry(0, 0), all(STIFFNESS)), all(STIFFNESS));
  for (let term = 0; term < TERMS; term++) {
    const restraint = term < 3 ? all(0) : mul(variance, all(1 / (EXPECTED_BEND * EXPECTED_BEND)));
    setEntry(term, term, add(entry(term, term), add(stiffness, restraint)));
  }
  for (let pivot = 0; pivot < TERMS; pivot++) {
    for (let row = pivot + 1; row < TERMS; row++) {
      const factor = f32x4.div(entry(pivot, row), entry(pivot, pivot));
      for (let column = row; column <= TERMS; column++)
        setEntry(row, column, sub(entry(row, column), mul(factor, entry(pivot, column))));
    }
  }
  for (let row = TERMS - 1; row >= 0; row--) {
    let rest = entry(row, TERMS);
    for (let column = row + 1; column < TERMS; column++) rest = sub(rest, mul(entry(row, column), coefficient(column)));
    setLanes(coefficients, 4 * row, f32x4.div(rest, entry(row, row)));
  }
}

/** What a round leaves for the next. */
@unmanaged
class Scatter {
  harshness: v128;
  variance: v128;
}
const scatter = changetype<Scatter>(memory.data(offsetof<Scatter>(), 16));

function measureResiduals(list: usize, count: i32): void {
  let total = all(1e-12);
  let sum = all(0);
  let squares = sum;
  let trusted = total;
  let trustedSum = sum;
  for (let index = 0; index < count; index++) {
    const point = observationAt(list, index);
    const alongU = addProduct(addProduct(coefficient(1), coefficient(3), point.u), coefficient(4), point.v);
    const alongV = addProduct(coefficient(2), coefficient(5), point.v);
    const residual = f32x4.abs(sub(dot(alongU, alongV, all(1), point.u, point.v, coefficient(0)), point.height));
    point.residual = residual;
    total = add(total, point.weight);
    sum = addProduct(sum, point.weight, residual);
    squares = addProduct(squares, point.weight, mul(residual, residual));
    trusted = add(trusted, point.say);
    trustedSum = addProduct(trustedSum, point.say, residual);
  }
  const evenness = f32x4.div(sum, f32x4.sqrt(addProduct(all(1e-20), squares, total)));
  const strays = smaller(
    larger(mul(sub(all(SOME_STRAYS), evenness), all(1 / (SOME_STRAYS - MANY_STRAYS))), all(0)),
    all(1),
  );
  const usual = f32x4.div(trustedSum, trusted);
  scatter.variance = mul(usual, usual);
  scatter.harshness = f32x4.div(strays, add(scatter.variance, all(1e-8)));
}

/** The observations' residuals must be 0. `variance` is that of their heights. */
export function fitQuadrics(list: usize, count: i32, variance: v128): void {
  scatter.harshness = all(0);
  scatter.variance = variance;
  for (let round = 1; ; round++) {
    sumEquations(list, count, scatter.harshness);
    solve(scatter.variance);
    if (round === MOST_ROUNDS) return;
    measureResiduals(list, count);
    if (!v128.any_true(f32x4.gt(scatter.harshness, all(0)))) return;
  }
}
