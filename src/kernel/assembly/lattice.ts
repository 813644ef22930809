// The lattice as the kernel sees it. Lengths are in voxels, relative to a brick's corner.

import { APRON, BRICK, STEP_BITS } from '../../core/kernel-constants';

export { APRON, BRICK, BRICK_BITS, STEP_BITS } from '../../core/kernel-constants';

export const NODES: i32 = BRICK + 2 * APRON;
/** A brick owns the edges that start at its own nodes. Their quads reach one cell back. */
export const FIRST_CELL: i32 = APRON - 1;
export const LAST_CELL: i32 = APRON + BRICK - 1;

/** In a voxel. */
export const STEPS: f32 = f32(1 << STEP_BITS);

/** Adding this leaves a whole number in the lowest bits of a double. */
const TO_LOWEST_BITS: f64 = 6755399441055744;

/** For values below 2⁵¹, which all steps on the lattice are. `i64(value)` checks the range, at four times the cost. */
export function roundedDown(value: f64): i64 {
  return reinterpret<i64>(floor(value) + TO_LOWEST_BITS) - reinterpret<i64>(TO_LOWEST_BITS);
}

export function hashKey(x: i32, y: i32, z: i32, slot: i32): u32 {
  const mixed: u32 = x * 0x2c1b3c6d + y * 0x297a2d39 + z * 0x1b873593 + slot * 0x3d4d51cb;
  return ((mixed ^ (mixed >>> 15)) * 0x2c1b3c6d) >>> 9;
}

/** Adding this leaves a whole number in the lowest bits of a float. */
const TO_LOWEST_BITS_32: f32 = 12582912;

/** Each lane rounded down, as an integer. `trunc_sat` checks the range, at several times the cost. */
export function cellsOf(place: v128): v128 {
  const offset = f32x4.splat(TO_LOWEST_BITS_32);
  return i32x4.sub(f32x4.add(f32x4.floor(place), offset), offset);
}

/** The cube of 2^bits voxels that holds a place. */
export function cubeOf(place: v128, bits: i32): v128 {
  return i32x4.shr_s(cellsOf(place), bits);
}

export function isSameCube(a: v128, b: v128): bool {
  return (i32x4.bitmask(i32x4.eq(a, b)) & 7) === 7;
}

/** Whether x, y or z of `a` is greater than that of `b`, as integers. */
export function exceeds(a: v128, b: v128): bool {
  return (i32x4.bitmask(i32x4.gt_s(a, b)) & 7) !== 0;
}
