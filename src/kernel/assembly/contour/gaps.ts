// For filling: how far four vertices of a coarse level lie from the points, and whether they continue one surface.

import { GAP_IS_ASTRAY, GAP_STEPS } from '../../../core/kernel-constants';
import { normalX, normalY, normalZ, offsetX, offsetY, offsetZ } from '../queries';
import { selectedAt, selectedCount } from '../stencil';
import { tile } from '../tile';
import { add, addProduct, all, dot, larger, mul, smaller, sub } from '../vectors';

/** In voxels. */
const CORNER_CUT: f32 = 2;
/** The mean cosine to the normals around. With less, the vertex is on a sheet from one surface to another. */
const ONE_SURFACE: f32 = 0.62;

/** A coarse level cuts corners, so a centre a little above or below it still covers the place. */
function covering(dx: v128, dy: v128, dz: v128, support2: v128): v128 {
  const distance2 = dot(dx, dy, dz, dx, dy, dz);
  const height = dot(dx, dy, dz, v128.load(normalX), v128.load(normalY), v128.load(normalZ));
  const covering2 = sub(distance2, smaller(mul(height, height), all(CORNER_CUT * CORNER_CUT)));
  return v128.bitselect(larger(covering2, all(0)), support2, f32x4.lt(distance2, support2));
}

function inGapSteps(distance2: v128): v128 {
  return f32x4.nearest(mul(f32x4.sqrt(distance2), all(f32(GAP_STEPS))));
}

/** Squared, to the nearest of the selected centres. It ends at a support, since farther ones are not always among them. */
function nearestCover(): v128 {
  const support2 = all(tile.support * tile.support);
  let nearest2 = support2;
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    if (centre.weight === 0) continue;
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    nearest2 = smaller(nearest2, covering(dx, dy, offsetZ(centre), support2));
  }
  return nearest2;
}

/** A bit for each vertex that the selected centres do not show to be within the least gap. */
export function mayBeInGaps(): i32 {
  return i32x4.bitmask(f32x4.gt(inGapSteps(nearestCover()), all(tile.leastGap * f32(GAP_STEPS))));
}

/** Gives a byte each: the distance in GAP_STEPS, or GAP_IS_ASTRAY. */
export function measureGaps(): v128 {
  const support2 = all(tile.support * tile.support);
  const nearest2 = nearestCover();
  let near = all(1e-30);
  let agreement = all(0);
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    if (centre.weight === 0) continue;
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    const dz = offsetZ(centre);
    const distance2 = dot(dx, dy, dz, dx, dy, dz);
    const fade = f32x4.div(larger(sub(support2, distance2), all(0)), support2);
    const w = mul(fade, fade);
    const cosine = dot(
      centre.allNx,
      centre.allNy,
      centre.allNz,
      v128.load(normalX),
      v128.load(normalY),
      v128.load(normalZ),
    );
    near = add(near, w);
    agreement = addProduct(agreement, w, cosine);
  }
  const gap = i32x4.trunc_sat_f32x4_s(inGapSteps(nearest2));
  // A gap this wide is to stay open, and the host must hear of it.
  const isOpen = f32x4.gt(nearest2, mul(support2, all(0.25)));
  return v128.bitselect(
    v128.and(gap, f32x4.gt(inGapSteps(nearest2), all(tile.leastGap * f32(GAP_STEPS)))),
    i32x4.splat(GAP_IS_ASTRAY),
    v128.or(isOpen, f32x4.gt(agreement, mul(near, all(ONE_SURFACE)))),
  );
}
