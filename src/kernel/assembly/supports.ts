// Gives each centre a support and a weight. A centre with too few neighbours widens its support
// until it holds enough, so that the gaps of a random sample leave no pinholes.

import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt } from './centres';
import { APRON } from './lattice';
import { collectNearby, selectedAt, selectedCount } from './nearby';
import { addQuery, clearQueries, nextGroup, ownerAt, queryCount, queryX, queryY, queryZ } from './queries';
import { distanceToTile, tile } from './tile';
import { add, all, dot, floatAt, lanesAt, larger, mul, sub } from './vectors';

/** Σ (1 − t²) over the other centres in a support: about twelve of them, on a surface. */
const ENOUGH: f32 = 6;
const UNSETTLED: f32 = -1;

const crowding = memory.data(16, 16);

function measureCrowding(place: i32, radius: f32): void {
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  const radius2 = all(radius * radius);
  let total = all(0);
  for (let index = 0, count = selectedCount; index < count; index++) {
    const other = selectedAt(index);
    const dx = sub(all(other.x), x);
    const dy = sub(all(other.y), y);
    const dz = sub(all(other.z), z);
    total = add(total, larger(sub(radius2, dot(dx, dy, dz, dx, dy, dz)), all(0)));
  }
  v128.store(crowding, sub(mul(total, all(1 / (radius * radius))), all(1)));
}

function settle(brick: Brick, centre: Centre, support: f32): void {
  centre.setSupport(support);
  // Wide supports fill gaps; they must not blur the detail that narrow ones hold.
  centre.weight = (tile.support * tile.support) / (support * support);
  if (support > brick.widest) brick.widest = support;
}

/** Settles the centres that have enough neighbours within `radius`. Returns false if none was left to try. */
function tryRadius(brick: Brick, radius: f32): bool {
  clearQueries();
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    if (centre.weight === UNSETTLED) addQuery(changetype<usize>(centre), centre.x, centre.y, centre.z, radius);
  }
  if (queryCount === 0) return false;
  collectNearby(brick, radius);
  const narrowest = max(tile.support, radius / 2);
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    for (let place = 0; place < size; place++) {
      if ((place & 3) === 0) measureCrowding(place, radius);
      const found = floatAt(crowding, place & 3);
      const centre = ownerAt<Centre>(place);
      if (found >= ENOUGH) settle(brick, centre, max(narrowest, radius * sqrt(ENOUGH / found)));
      else if (radius >= tile.widestSupport) settle(brick, centre, tile.support);
    }
  }
  return true;
}

export function fitSupports(): void {
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    for (let index = brick.first; index < brick.end; index++) {
      const centre = centreAt(index);
      // The others are only there to be counted: no support of theirs could reach the tile.
      if (distanceToTile(brick, centre.x, centre.y, centre.z) < tile.widestSupport + f32(APRON))
        centre.weight = UNSETTLED;
    }
    for (let radius = tile.support; tryRadius(brick, radius); radius *= 2);
  }
}
