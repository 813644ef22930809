// The closed-form Hermite RBF field (Liu, Wang, Brunnett and Wang 2016) on one brick's nodes:
//   f(x) = Σ wⱼ nⱼ·(x − pⱼ),   wⱼ = weightⱼ (1 − |x − pⱼ| / ρⱼ)³
// Each centre is splatted onto the nodes that it reaches, which needs no neighbour search.

import { Brick } from './bricks';
import { Centre } from './centres';
import { APRON, NODES } from './lattice';
import { isLeader } from './leaders';
import { BY_SUPPORT, collectAround, nearbyAt, nearbyCount } from './nearby';
import { DEFINED, fieldSigns, INSIDE, NODE_BYTES, ROWS, rowOf, setRow } from './signs';
import { firstWanted, lastWanted, tile } from './tile';
import { add, addProduct, all, larger, mul, sub } from './vectors';

/** Four nodes' values, then their four weights. */
const QUAD_BYTES: usize = 32;
const ROW_BYTES: usize = <usize>(NODES / 4) * QUAD_BYTES;

/** Below this Σw the field is undefined: its sign there is one far centre's guess. */
const LEAST_WEIGHT: f32 = 1e-4;

const sums = memory.data(ROWS * <i32>ROW_BYTES, 64);

/** A row's share of the squared distance from a centre and of the height over it. */
@unmanaged
class ReachedRow {
  squared: f32;
  height: f32;
  address: usize;
}
const reachedRows = memory.data((ROWS + 1) * 16, 16);

// The box of nodes that centres have reached. Outside it all sums are 0, and need neither clearing nor reading.
let reachedLow = i32x4.splat(NODES);
let reachedHigh = i32x4.splat(-1);

function addressOf(x: i32, y: i32, z: i32): usize {
  return sums + <usize>rowOf(y, z) * ROW_BYTES + <usize>(x >> 2) * QUAD_BYTES + <usize>(x & 3) * 4;
}

/** f / Σw at a node, which is close to the signed distance from the surface. */
export function distanceAt(x: i32, y: i32, z: i32): f32 {
  return load<f32>(addressOf(x, y, z)) / load<f32>(addressOf(x, y, z), 16);
}

function squareAt(address: usize): v128 {
  const nextY = ROW_BYTES;
  const nextZ = <usize>NODES * ROW_BYTES;
  return f32x4(
    load<f32>(address),
    load<f32>(address, nextY),
    load<f32>(address, nextZ),
    load<f32>(address, nextY + nextZ),
  );
}

/** At the node, and at the next along y, along z and along both. */
export function distancesAcrossX(x: i32, y: i32, z: i32): v128 {
  return f32x4.div(squareAt(addressOf(x, y, z)), squareAt(addressOf(x, y, z) + 16));
}

/** Lists the rows of nodes that pass through the centre's support. Returns where the list ends. */
function listRows(centre: Centre, first: v128, last: v128): usize {
  const firstY = i32x4.extract_lane(first, 1);
  const rows = i32x4.extract_lane(last, 1) - firstY + 1;
  const firstDy = f32(firstY - APRON) - centre.y;
  const support2 = centre.support * centre.support;
  const ny = centre.ny;
  let end = reachedRows;
  for (let z = i32x4.extract_lane(first, 2); z <= i32x4.extract_lane(last, 2); z++) {
    const dz = f32(z - APRON) - centre.z;
    const heightZ = dz * centre.nz;
    let address = sums + <usize>rowOf(firstY, z) * ROW_BYTES;
    for (let left = rows, dy = firstDy; left > 0; left--, dy += 1, address += ROW_BYTES) {
      const row = changetype<ReachedRow>(end);
      const squared = dz * dz + dy * dy;
      row.squared = squared;
      row.height = heightZ + dy * ny;
      row.address = address;
      end += (<usize>(squared < support2)) << 4;
    }
  }
  return end;
}

function splat(centre: Centre, lowest: v128, highest: v128): void {
  const place = add(v128.load(changetype<usize>(centre)), all(f32(APRON)));
  const support = all(centre.support);
  const first = i32x4.max_s(i32x4.trunc_sat_f32x4_s(f32x4.ceil(sub(place, support))), lowest);
  const last = i32x4.min_s(i32x4.trunc_sat_f32x4_s(add(place, support)), highest);
  reachedLow = i32x4.min_s(reachedLow, first);
  reachedHigh = i32x4.max_s(reachedHigh, last);
  const end = listRows(centre, first, last);
  const perSupport = f32x4.div(all(1), support);
  const weight = all(centre.weight);
  const flattening = centre.flattening;
  for (let x = i32x4.extract_lane(first, 0) & ~3; x <= i32x4.extract_lane(last, 0); x += 4) {
    const dx = add(all(f32(x - APRON) - centre.x), f32x4(0, 1, 2, 3));
    const squaredX = mul(dx, dx);
    const heightX = mul(dx, all(centre.nx));
    const offset = <usize>(x >> 2) * QUAD_BYTES;
    for (let at = reachedRows; at < end; at += 16) {
      const height = add(heightX, v128.load32_splat(at, offsetof<ReachedRow>('height')));
      let squared = add(squaredX, v128.load32_splat(at, offsetof<ReachedRow>('squared')));
      if (flattening !== 0) squared = addProduct(squared, all(flattening), mul(height, height));
      const fade = larger(sub(all(1), mul(f32x4.sqrt(squared), perSupport)), all(0));
      const w = mul(mul(fade, fade), mul(fade, weight));
      const address = changetype<ReachedRow>(at).address + offset;
      v128.store(address, addProduct(v128.load(address), w, height));
      v128.store(address, add(v128.load(address, 16), w), 16);
    }
  }
}

function packRow(row: i32): void {
  let inside: u64 = 0;
  let defined: u64 = 0;
  for (let x = 0, address = sums + <usize>row * ROW_BYTES; x < NODES; x += 4, address += QUAD_BYTES) {
    inside |= u64(i32x4.bitmask(f32x4.lt(v128.load(address), all(0)))) << u64(x);
    defined |= u64(i32x4.bitmask(f32x4.gt(v128.load(address, 16), all(LEAST_WEIGHT)))) << u64(x);
  }
  setRow(fieldSigns, INSIDE, row, inside);
  setRow(fieldSigns, DEFINED, row, defined);
}

function clearReached(): void {
  const firstY = i32x4.extract_lane(reachedLow, 1);
  const rows = usize(max(0, i32x4.extract_lane(reachedHigh, 1) + 1 - firstY));
  for (let z = i32x4.extract_lane(reachedLow, 2); z <= i32x4.extract_lane(reachedHigh, 2); z++)
    memory.fill(sums + <usize>rowOf(firstY, z) * ROW_BYTES, 0, rows * ROW_BYTES);
  memory.fill(fieldSigns, 0, NODE_BYTES);
  reachedLow = i32x4.splat(NODES);
  reachedHigh = i32x4.splat(-1);
}

/** Collects the centres that reach the brick's wanted nodes. */
export function collectForField(brick: Brick): void {
  const low = sub(f32x4.convert_i32x4_s(firstWanted(brick)), all(f32(APRON)));
  collectAround(brick, low, sub(f32x4.convert_i32x4_s(lastWanted(brick)), all(f32(APRON))), BY_SUPPORT);
}

/** Evaluates the field of those centres. Node (APRON, APRON, APRON) is the brick's corner. */
export function evaluateField(brick: Brick): void {
  const lowest = firstWanted(brick);
  const highest = lastWanted(brick);
  clearReached();
  for (let index = 0; index < nearbyCount; index++) {
    const centre = nearbyAt(index);
    if (centre.weight !== 0 && (!tile.usesLeaders || isLeader(centre))) splat(centre, lowest, highest);
  }
  for (let z = i32x4.extract_lane(reachedLow, 2); z <= i32x4.extract_lane(reachedHigh, 2); z++) {
    for (let y = i32x4.extract_lane(reachedLow, 1); y <= i32x4.extract_lane(reachedHigh, 1); y++) packRow(rowOf(y, z));
  }
}
