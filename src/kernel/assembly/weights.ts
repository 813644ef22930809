// How much say a centre has in four vertices. It falls as (1 − t²)¹⁶: signs need a wide kernel, but
// positions gain from a narrow one. On the coarse levels of filling it falls as (1 − t²)⁴, to average more points.

import { Centre } from './centres';
import { normalX, normalY, normalZ } from './queries';
import { add, all, dot, larger, mul, sub } from './vectors';

/** A little over 1, which cuts off the last of every support: its weights would be denormal numbers, and those are slow. */
const WHOLE: f32 = 1.02;

// In memory, because V8 builds a vector constant anew each time round a loop.
const faintest = memory.data(16, 16);
/** Added to the cosine between two normals, so that a centre's say ends where they are 120° apart. */
const leeway = memory.data<f32>([0.5, 0.5, 0.5, 0.5], 16);
const leastSay = memory.data<f32>([1e-5, 1e-5, 1e-5, 1e-5], 16);

/** Cuts the kernel off at that share of a support. */
export function cutWeightsAt(share: f32): void {
  v128.store(faintest, all(WHOLE - share * share));
}

export function weightOf(centre: Centre, distance2: v128, nx: v128, ny: v128, nz: v128, isWide: bool): v128 {
  const rest = sub(all(1), mul(distance2, all(centre.falloff)));

  let fade = v128.and(rest, f32x4.gt(rest, v128.load(faintest)));
  fade = mul(fade, fade);
  fade = mul(fade, fade);
  if (!isWide) fade = mul(mul(fade, fade), mul(fade, fade));
  // The far side of a thin plate has next to no say.
  const agreement = dot(nx, ny, nz, v128.load(normalX), v128.load(normalY), v128.load(normalZ));
  return mul(fade, mul(larger(add(agreement, v128.load(leeway)), v128.load(leastSay)), all(centre.weight)));
}
