// The closed-form Hermite RBF field (Liu, Wang, Brunnett and Wang 2016) of one tier's centres:
//   f(x) = Σ wⱼ nⱼ·(x − pⱼ),   wⱼ = weightⱼ (1 − |x − pⱼ| / ρ)³
// Each centre is added to the 4³ nodes round its cell, a row to a vector.

import { Brick } from '../bricks';
import { CENTRE_BYTES, Centre } from '../centres';
import { AT_CREASE, FOLIAGE } from '../gather';
import { cubeOf, exceeds } from '../lattice';
import { findRuns, RUN_BYTES, Run, runs, runsEnd } from '../nearby';
import { supportOf } from '../pyramid';
import { tile } from '../tile';
import { add, addAt, all, larger, mul, sub } from '../vectors';
import { markCrease } from './creases';
import { BACKING, LAYER_BYTES, LEAVES, markLeaves, markWritten, nodeAt, ROW_BYTES, VALUE, WEIGHT } from './grid';

// What a centre adds to.
const TO_FIELD: i32 = 1;
const TO_BACKING: i32 = 2;
const TO_LEAVES: i32 = 4;

/** The shares of the stencil's four rows in the squared distance and in the height, and then those of its four layers. */
const along = memory.data(64, 16);

/** `squared` is the layer's share of the squared distance in supports, and `rise` that of the height over the centre's plane. @inline */
function addToRow(layer: usize, y: usize, squared: v128, rise: v128, centre: Centre, channels: i32): void {
  const row = layer + y * ROW_BYTES;
  const height = add(rise, v128.load32_splat(along + 4 * y, 16));
  const fade = larger(sub(all(1), f32x4.sqrt(add(squared, v128.load32_splat(along + 4 * y)))), all(0));
  const kernel = mul(mul(fade, fade), fade);
  const w = mul(kernel, centre.allWeight);
  if (channels & TO_FIELD) addAt(row + VALUE, mul(w, height));
  if (channels & TO_FIELD) addAt(row + WEIGHT, w);
  if (channels & TO_BACKING) addAt(row + BACKING, mul(kernel, all(centre.backing)));
  if (channels & TO_LEAVES) addAt(row + LEAVES, w);
}

/** `offset` leads from the centre to the first node, and `steps` from that to the others along an axis. Both are in voxels. @inline */
function addToStencil(corner: usize, offset: v128, steps: v128, falloff: v128, centre: Centre, channels: i32): void {
  const dx = add(i32x4.shuffle(offset, offset, 0, 0, 0, 0), steps);
  const dy = add(i32x4.shuffle(offset, offset, 1, 1, 1, 1), steps);
  const dz = add(i32x4.shuffle(offset, offset, 2, 2, 2, 2), steps);
  const squaredX = mul(mul(dx, dx), falloff);
  const heightX = mul(dx, centre.allNx);
  v128.store(along, mul(mul(dy, dy), falloff), 0);
  v128.store(along, mul(dy, centre.allNy), 16);
  v128.store(along, mul(mul(dz, dz), falloff), 32);
  v128.store(along, mul(dz, centre.allNz), 48);
  for (let layer = corner, z = along; z < along + 16; z += 4, layer += LAYER_BYTES) {
    const squared = add(squaredX, v128.load32_splat(z, 32));
    const rise = add(heightX, v128.load32_splat(z, 48));
    addToRow(layer, 0, squared, rise, centre, channels);
    addToRow(layer, 1, squared, rise, centre, channels);
    addToRow(layer, 2, squared, rise, centre, channels);
    addToRow(layer, 3, squared, rise, centre, channels);
  }
}

function splatRun(run: Run, tier: i32, first: v128, last: v128): void {
  const steps = mul(f32x4(0, 1, 2, 3), all(f32(1 << tier)));
  const falloff = all(1 / (supportOf(tier) * supportOf(tier)));
  const isFinest = tier === tile.finestTier;
  for (let at = run.first, end = run.end; at < end; at += CENTRE_BYTES) {
    const centre = changetype<Centre>(at);
    const place = add(v128.load(at), run.shift);
    const cell = cubeOf(place, tier);
    if (exceeds(first, cell) || exceeds(cell, last) || centre.weight === 0 || (isFinest && centre.kind === FOLIAGE))
      continue;
    const node = i32x4.sub(cell, i32x4.splat(1));
    const x = i32x4.extract_lane(node, 0);
    const y = i32x4.extract_lane(node, 1);
    const z = i32x4.extract_lane(node, 2);
    const corner = nodeAt(tier, x, y, z);
    const offset = sub(f32x4.convert_i32x4_s(i32x4.shl(node, tier)), place);
    markWritten(tier, x, y, z);
    if (centre.kind === AT_CREASE && !isFinest) markCrease(place);
    if (centre.kind === FOLIAGE) {
      addToStencil(corner, offset, steps, falloff, centre, TO_LEAVES);
      markLeaves(tier);
    } else if (isFinest || centre.backing === 0) {
      addToStencil(corner, offset, steps, falloff, centre, TO_FIELD);
    } else {
      addToStencil(corner, offset, steps, falloff, centre, TO_FIELD | TO_BACKING);
    }
  }
}

/** Adds the tier's centres that reach its nodes from `first` to `last`. */
export function splatTier(brick: Brick, tier: i32, first: v128, last: v128): void {
  const firstCell = i32x4.sub(first, i32x4.splat(2));
  const lastCell = i32x4.add(last, i32x4.splat(1));
  findRuns(brick, tier, tier, firstCell, lastCell);
  for (let at = runs; at < runsEnd; at += RUN_BYTES) splatRun(changetype<Run>(at), tier, firstCell, lastCell);
}
