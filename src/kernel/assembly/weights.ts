// How much say each centre has in four vertices. It falls as (1 − t²)¹⁶: signs need a wide kernel, but
// positions gain from a narrow one. On the coarse levels of filling it falls as (1 − t²)⁴, to average more points.

import { takeScratch } from './arena';
import { Centre } from './centres';
import { nearbyCapacity } from './nearby';
import { normalX, normalY, normalZ, queryX, queryY, queryZ } from './queries';
import { selected, selectedCount } from './selection';
import { add, all, dot, intAt, lanesAt, larger, mul, setInt, setLanes, sub } from './vectors';

/** A little over 1, which cuts off the last of every support: its weights would be denormal numbers, and those are slow. */
const WHOLE: f32 = 1.02;

// In memory, because V8 builds a vector constant anew each time round a loop.
const faintest = memory.data(16, 16);
const one = memory.data<f32>([1, 1, 1, 1], 16);
/** Added to the cosine between two normals, so that a centre's say ends where they are 120° apart. */
const leeway = memory.data<f32>([0.5, 0.5, 0.5, 0.5], 16);
const leastSay = memory.data<f32>([1e-5, 1e-5, 1e-5, 1e-5], 16);

/** The centres that have a say in any of the four vertices, and a vector of weights for each. */
export let voters: usize = 0;
export let weights: usize = 0;
export let voterCount: i32 = 0;

export function reserveWeights(): void {
  voters = takeScratch(<usize>nearbyCapacity * 4);
  weights = takeScratch(<usize>nearbyCapacity * 16);
}

export function voterAt(index: i32): Centre {
  return changetype<Centre>(intAt(voters, index));
}

export function weightsAt(index: i32): v128 {
  return lanesAt(weights, 4 * index);
}

/** Cuts the kernel off at that share of a support. */
export function cutWeightsAt(share: f32): void {
  v128.store(faintest, all(WHOLE - share * share));
}

/** Lists the selected centres that come near enough, with 1 − t² in place of their weights. */
function listVoters(place: i32): void {
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  const centres = voters;
  const rests = weights;
  let count = 0;
  for (let at = selected, end = at + 4 * selectedCount; at < end; at += 4) {
    const centre = load<Centre>(at);
    const dx = sub(centre.allX, x);
    const dy = sub(centre.allY, y);
    const dz = sub(centre.allZ, z);
    const rest = sub(v128.load(one), mul(dot(dx, dy, dz, dx, dy, dz), centre.allFalloff));
    const isNear = f32x4.gt(rest, v128.load(faintest));
    setInt(centres, count, changetype<i32>(centre));
    setLanes(rests, 4 * count, v128.and(rest, isNear));
    count += i32(i32x4.bitmask(isNear) !== 0);
  }
  voterCount = count;
}

/** For the four vertices from `place` on, whose normals are in `normalX`, `normalY` and `normalZ`. */
export function weighCentres(place: i32, isWide: bool): void {
  listVoters(place);
  const nx = v128.load(normalX);
  const ny = v128.load(normalY);
  const nz = v128.load(normalZ);
  for (let at = voters, end = at + 4 * voterCount, weight = weights; at < end; at += 4, weight += 16) {
    const centre = load<Centre>(at);
    let fade = mul(v128.load(weight), v128.load(weight));
    fade = mul(fade, fade);
    if (!isWide) fade = mul(mul(fade, fade), mul(fade, fade));
    // The far side of a thin plate has next to no say.
    const agreement = add(dot(centre.allNx, centre.allNy, centre.allNz, nx, ny, nz), v128.load(leeway));
    v128.store(weight, mul(fade, mul(larger(agreement, v128.load(leastSay)), centre.allWeight)));
  }
}
