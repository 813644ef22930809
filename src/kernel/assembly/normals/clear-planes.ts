// The neighbours' planes that a centre at an edge may take. They lie in columns, to be weighed four at a time.

import { takeScratch } from '../arena';
import { Centre } from '../centres';
import { copyCapacity, selectedAt, selectedCount } from '../stencil';
import { tile } from '../tile';
import { all, dot, floatAt, intAt, mul, setInt, smaller, sub } from '../vectors';
import { fitAt } from './fit';

/** In a fit's radii: beyond the fits that an edge spoils. */
const CLEAR_OF_EDGE: f32 = 1.7;
/** A neighbour's plane is clear of the edge if it is this many times smoother. */
const CLEARER: f32 = 6;
/** What a neighbour's square distance costs, and its roughness, against the square of the height over its plane. */
const DISTANCE_COST: f32 = 0.0003;
const ROUGHNESS_COST: f32 = 4;

@unmanaged
class FourPlanes {
  x: v128;
  y: v128;
  z: v128;
  nx: v128;
  ny: v128;
  nz: v128;
  roughness: v128;
  reach: v128;
  centres: v128;
}

let smoothCentres: usize = 0;
let planes: usize = 0;
let planesEnd: usize = 0;
let smoothest: f32 = 0;

/** How far a centre's plane is offered to others. */
export function reachOfPlane(isSparse: bool): f32 {
  return isSparse ? tile.edgeReach : CLEAR_OF_EDGE * tile.support;
}

export function reservePlanes(): void {
  smoothCentres = takeScratch(<usize>copyCapacity * 4);
  planes = takeScratch(usize(copyCapacity / 4 + 1) * offsetof<FourPlanes>());
}

/** Returns how many there are. Every centre is written and only hits advance, which spares an unpredictable branch. */
function listSmooth(roughness: f32): i32 {
  let count = 0;
  for (let index = 0, end = selectedCount; index < end; index++) {
    const centre = selectedAt(index);
    setInt(smoothCentres, count, changetype<i32>(centre));
    count += i32(!(CLEARER * fitAt(centre.index).roughness > roughness)) & i32(centre.weight !== 0);
  }
  return count;
}

/** Lists those of the selected centres whose planes could be clear to a fit this rough. */
export function listClearPlanes(roughness: f32): void {
  planesEnd = planes;
  smoothest = Infinity;
  for (let count = 0, end = listSmooth(roughness); count < end; count++) {
    const centre = changetype<Centre>(intAt(smoothCentres, count));
    const fit = fitAt(centre.index);
    if ((count & 3) === 0) {
      // Spare lanes reach nothing.
      changetype<FourPlanes>(planesEnd).reach = all(0);
      planesEnd += offsetof<FourPlanes>();
    }
    const lane = planesEnd - offsetof<FourPlanes>() + 4 * (count & 3);
    store<f32>(lane, centre.x, offsetof<FourPlanes>('x'));
    store<f32>(lane, centre.y, offsetof<FourPlanes>('y'));
    store<f32>(lane, centre.z, offsetof<FourPlanes>('z'));
    v128.store32_lane(lane, fit.normal, 0, offsetof<FourPlanes>('nx'));
    v128.store32_lane(lane, fit.normal, 1, offsetof<FourPlanes>('ny'));
    v128.store32_lane(lane, fit.normal, 2, offsetof<FourPlanes>('nz'));
    store<f32>(lane, fit.roughness, offsetof<FourPlanes>('roughness'));
    store<f32>(lane, reachOfPlane(fit.isSparse), offsetof<FourPlanes>('reach'));
    store<Centre>(lane, centre, offsetof<FourPlanes>('centres'));
    smoothest = min(smoothest, fit.roughness);
  }
}

/** Of the planes that are clear and pass within `mostHeight`. Without one, the centre itself. */
export function bestPlane(centre: Centre, reach: f32, mostHeight: f32): Centre {
  const roughness = fitAt(centre.index).roughness;
  if (CLEARER * smoothest > roughness) return centre;
  let least = all(Infinity);
  let best = i32x4.splat(changetype<i32>(centre));
  for (let address = planes; address < planesEnd; address += offsetof<FourPlanes>()) {
    const four = changetype<FourPlanes>(address);
    const dx = sub(four.x, centre.allX);
    const dy = sub(four.y, centre.allY);
    const dz = sub(four.z, centre.allZ);
    const distance2 = dot(dx, dy, dz, dx, dy, dz);
    const within = smaller(four.reach, all(reach));
    let suits = v128.and(
      f32x4.lt(distance2, mul(within, within)),
      f32x4.le(mul(four.roughness, all(CLEARER)), all(roughness)),
    );
    if (!v128.any_true(suits)) continue;
    const height = dot(dx, dy, dz, four.nx, four.ny, four.nz);
    const cost = dot(height, distance2, four.roughness, height, all(DISTANCE_COST), all(ROUGHNESS_COST));
    suits = v128.and(suits, f32x4.le(f32x4.abs(height), all(mostHeight)));
    suits = v128.and(suits, f32x4.lt(cost, least));
    least = v128.bitselect(cost, least, suits);
    best = v128.bitselect(four.centres, best, suits);
  }
  return cheapest(least, best);
}

const lanes = memory.data(32, 16);

/** Of two that cost the same, the first in the fixed order, whichever lanes they are in. */
function cheapest(costs: v128, centres: v128): Centre {
  v128.store(lanes, costs);
  v128.store(lanes, centres, 16);
  let best = 0;
  for (let lane = 1; lane < 4; lane++) {
    const cost = floatAt(lanes, lane);
    if (
      cost < floatAt(lanes, best) ||
      (cost === floatAt(lanes, best) && intAt(lanes, 4 + lane) < intAt(lanes, 4 + best))
    )
      best = lane;
  }
  return changetype<Centre>(intAt(lanes, 4 + best));
}
