// The radius of smoothing within a brick. It runs evenly between those at its corners, so no border between bricks shows.

import { SMOOTHING } from '../../core/kernel-constants';
import { Brick, traitsOf } from './bricks';
import { BRICK } from './lattice';
import { tile } from './tile';
import { addProduct, all, floatAt, larger, mul, setFloat, sub } from './vectors';

/** In cells. Within less, a centre has no neighbours. */
const LEAST_RADIUS: f32 = 1;

const corners = memory.data(8 * 4, 16);
export let widestRadius: f32 = 0;

/** A corner has the mean of the eight bricks that meet there. */
export function findRadii(brick: Brick): void {
  widestRadius = LEAST_RADIUS;
  for (let corner = 0; corner < 8; corner++) {
    const x = brick.x + (corner & 1);
    const y = brick.y + ((corner >> 1) & 1);
    const z = brick.z + (corner >> 2);
    let steps = 0;
    for (let at = 0; at < 8; at++) steps += traitsOf(x - (at & 1), y - ((at >> 1) & 1), z - (at >> 2)) & SMOOTHING;
    setFloat(corners, corner, (f32(steps) / 8) * tile.smoothingStep);
    widestRadius = max(widestRadius, floatAt(corners, corner));
  }
}

function between(from: v128, to: v128, offset: v128): v128 {
  return addProduct(from, sub(to, from), mul(offset, all(1 / f32(BRICK))));
}

function onEdge(edge: i32, x: v128): v128 {
  return between(all(floatAt(corners, 2 * edge)), all(floatAt(corners, 2 * edge + 1)), x);
}

/** At four places in that brick. */
export function radiiAt(x: v128, y: v128, z: v128): v128 {
  const radii = between(between(onEdge(0, x), onEdge(1, x), y), between(onEdge(2, x), onEdge(3, x), y), z);
  return larger(radii, all(LEAST_RADIUS));
}
