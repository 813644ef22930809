// Blends the centres round four vertices: their weights, and the step from each vertex to the surface that they describe.
// The plain field swells convex shapes. The step goes along the mean normal n̄ to the zero of Σ wⱼ ½(nⱼ + n̄)·(x − pⱼ),
// which is exact on spheres.

import { Centre } from '../centres';
import { normalX, normalY, normalZ, offsetX, offsetY, offsetZ } from '../queries';
import { selected, selectedCount, weights } from '../stencil';
import { add, addProduct, all, dot, larger, mul, sub } from '../vectors';

/** In supports. It cuts off the last of the kernel, whose weights would be denormal numbers, and those are slow. */
const WHOLE: f32 = 0.9;
/** A centre's say ends where the cosine between its normal and the vertex's falls to this. */
const OTHER_FACE: f32 = 0.3;
const LEAST_SAY: f32 = 1e-5;

/** For four vertices. */
@unmanaged
class Blend {
  total: v128;
  /** The length of the mean normal: 1 where all agree. */
  agreement: v128;
  nx: v128;
  ny: v128;
  nz: v128;
  step: v128;
}

export const blend = changetype<Blend>(memory.data(offsetof<Blend>(), 16));

/** Weights fall as (1 − t²)¹⁶, since positions and colours gain from a narrow kernel, or with `isWide` as (1 − t²)⁴. */
export function weighCentres(support: f32, isWide: bool): void {
  const falloff = all(1 / (support * support));
  const faintest = all(1 - WHOLE * WHOLE);
  const nx = v128.load(normalX);
  const ny = v128.load(normalY);
  const nz = v128.load(normalZ);
  let total = all(0);
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const centre = load<Centre>(at);
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    const dz = offsetZ(centre);
    let fade = sub(all(1), mul(dot(dx, dy, dz, dx, dy, dz), falloff));
    fade = v128.and(mul(fade, fade), f32x4.gt(fade, faintest));
    fade = mul(fade, fade);
    if (!isWide) fade = mul(mul(fade, fade), mul(fade, fade));
    // The other face of a crease or a thin plate has next to no say.
    const say = larger(sub(dot(centre.allNx, centre.allNy, centre.allNz, nx, ny, nz), all(OTHER_FACE)), all(LEAST_SAY));
    const w = mul(fade, mul(say, centre.allWeight));
    v128.store(weight, w);
    total = add(total, w);
  }
  blend.total = total;
}

/** Where the weights sum to nothing, the results are not numbers. */
export function findSteps(): void {
  let sumNx = all(0);
  let sumNy = sumNx;
  let sumNz = sumNx;
  let sumDx = sumNx;
  let sumDy = sumNx;
  let sumDz = sumNx;
  let sumHeight = sumNx;
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const centre = load<Centre>(at);
    const w = v128.load(weight);
    const dx = mul(w, offsetX(centre));
    const dy = mul(w, offsetY(centre));
    const dz = mul(w, offsetZ(centre));
    sumNx = addProduct(sumNx, w, centre.allNx);
    sumNy = addProduct(sumNy, w, centre.allNy);
    sumNz = addProduct(sumNz, w, centre.allNz);
    sumDx = add(sumDx, dx);
    sumDy = add(sumDy, dy);
    sumDz = add(sumDz, dz);
    sumHeight = add(sumHeight, dot(centre.allNx, centre.allNy, centre.allNz, dx, dy, dz));
  }
  const share = f32x4.div(all(1), blend.total);
  const meanX = mul(sumNx, share);
  const meanY = mul(sumNy, share);
  const meanZ = mul(sumNz, share);
  blend.agreement = f32x4.sqrt(dot(meanX, meanY, meanZ, meanX, meanY, meanZ));
  const scale = f32x4.div(all(1), blend.agreement);
  blend.nx = mul(meanX, scale);
  blend.ny = mul(meanY, scale);
  blend.nz = mul(meanZ, scale);
  const rise = dot(blend.nx, blend.ny, blend.nz, sumDx, sumDy, sumDz);
  blend.step = f32x4.div(mul(add(rise, sumHeight), share), add(blend.agreement, all(1)));
}

/** After `findSteps`: the variance of the steps that each centre would have alone. A clean surface has next to none, however curved. */
export function scatterOfSteps(): v128 {
  const twice = add(blend.step, blend.step);
  let sum = all(0);
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const centre = load<Centre>(at);
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    const dz = offsetZ(centre);
    const off = sub(
      dot(add(centre.allNx, blend.nx), add(centre.allNy, blend.ny), add(centre.allNz, blend.nz), dx, dy, dz),
      twice,
    );
    sum = addProduct(sum, v128.load(weight), mul(off, off));
  }
  return f32x4.div(sum, mul(blend.total, all(4)));
}
