// Gives each centre a support and a weight. A centre with too few neighbours widens its support
// until it holds enough, so that the gaps of a random sample leave no pinholes.

import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt } from './centres';
import { APRON } from './lattice';
import { collectNearby, selectedAt, selectedCount } from './nearby';
import { addQuery, clearQueries, nextGroup, ownerAt, queryCount, queryX, queryY, queryZ } from './queries';
import { distanceToTile, tile } from './tile';
import { add, addProduct, all, dot, floatAt, lanesAt, larger, mul, setFloat, sub } from './vectors';

/** Σ (1 − t²) over the other centres in a support: about twelve of them, on a surface. */
const ENOUGH: f32 = 6;
const UNSETTLED: f32 = -1;

// Four centres' normals, and what is found around them.
const normalX = memory.data(16, 16);
const normalY = memory.data(16, 16);
const normalZ = memory.data(16, 16);
const crowding = memory.data(16, 16);
/** The mean squared sine of the angle to the neighbours' normals: 0 on a plane, 0.5 on a square edge. */
const bending = memory.data(16, 16);

function measureFour(place: i32, lanes: i32, radius: f32): void {
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(place + lane);
    setFloat(normalX, lane, centre.nx);
    setFloat(normalY, lane, centre.ny);
    setFloat(normalZ, lane, centre.nz);
  }
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  const nx = v128.load(normalX);
  const ny = v128.load(normalY);
  const nz = v128.load(normalZ);
  const radius2 = all(radius * radius);
  let total = all(0);
  let aligned = all(0);
  for (let index = 0, count = selectedCount; index < count; index++) {
    const other = selectedAt(index);
    const dx = sub(all(other.x), x);
    const dy = sub(all(other.y), y);
    const dz = sub(all(other.z), z);
    const nearness = larger(sub(radius2, dot(dx, dy, dz, dx, dy, dz)), all(0));
    const cosine = dot(nx, ny, nz, all(other.nx), all(other.ny), all(other.nz));
    total = add(total, nearness);
    aligned = addProduct(aligned, nearness, mul(cosine, cosine));
  }
  v128.store(crowding, sub(f32x4.div(total, radius2), all(1)));
  v128.store(bending, sub(all(1), f32x4.div(aligned, total)));
}

function settle(brick: Brick, centre: Centre, radius: f32, bend: f32): void {
  // Where one face of a crease has a gap, the other's plane would run on as a torn flange. Wider supports even that out.
  const widening = min<f32>(max<f32>(4 * (bend - 0.05), 0), 0.8);
  centre.setRadii(min(radius * (1 + widening), tile.widestSupport), radius);
  // Wide supports fill gaps; they must not blur the detail that narrow ones hold.
  centre.weight = (tile.support * tile.support) / (radius * radius);
  if (centre.support > brick.widest) brick.widest = centre.support;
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
      if ((place & 3) === 0) measureFour(place, min(4, size - place), radius);
      const found = floatAt(crowding, place & 3);
      const centre = ownerAt<Centre>(place);
      const fitted = max(narrowest, radius * sqrt(ENOUGH / found));
      if (found >= ENOUGH) settle(brick, centre, fitted, floatAt(bending, place & 3));
      else if (radius >= tile.widestSupport) settle(brick, centre, tile.support, 0);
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
