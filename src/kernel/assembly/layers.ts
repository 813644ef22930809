// Thins a thick layer of points to one sheet: each centre moves along the layer's normal to the mean height of the points
// around it. Neighbours that face the other way have no say, so a thin wall that was seen from both sides stays two.

import { SIDE_AS_GIVEN, SIDE_SURE, SIDE_UNKNOWN } from '../../core/kernel-constants';
import { FittedArrays } from '../records';
import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt, centreCount, makeCentres, massOf } from './centres';
import { GIVEN, TO_SENSOR } from './gather';
import { collectNearby, reserveNearby, selectedAt, selectedCount } from './nearby';
import { appendFitted, fitted, reserveFitted } from './normals/fitted';
import {
  addQuery,
  clearQueries,
  nextGroup,
  normalX,
  normalY,
  normalZ,
  ownerAt,
  queryX,
  queryY,
  queryZ,
  reserveQueries,
} from './queries';
import { laneOf, loadNormals, measureShapes, planeIn, shapes } from './shapes';
import { tile, tileHolds } from './tile';
import { add, addProduct, all, dot, lanesAt, larger, mul, setFloat, sub } from './vectors';

/** As shares of the smoothing radius: how far the mean reaches along the layer, and across it. */
const ALONG: f32 = 0.6;
const ACROSS: f32 = 0.6;
/** The first step leaves a centre at the layer's rim short of its middle. */
const STEPS: i32 = 2;

/** Whether its direction tells which side it was seen from. */
function isSided(centre: Centre): bool {
  return centre.kind === TO_SENSOR || (centre.kind === GIVEN && !tile.distrustsGiven);
}

/** For four centres: the mean height of their neighbours round the height `from`, along their planes' normals. */
function meanHeights(place: i32, from: v128, sides: v128): v128 {
  const radius2 = all(tile.smooth * tile.smooth);
  const along2 = mul(radius2, all(ALONG * ALONG));
  const across2 = mul(radius2, all(ACROSS * ACROSS));
  let total = all(1e-9);
  let sum = mul(total, from);
  for (let index = 0; index < selectedCount; index++) {
    const other = selectedAt(index);
    const dx = sub(all(other.x), lanesAt(queryX, place));
    const dy = sub(all(other.y), lanesAt(queryY, place));
    const dz = sub(all(other.z), lanesAt(queryZ, place));
    const distance2 = dot(dx, dy, dz, dx, dy, dz);
    const height = dot(dx, dy, dz, shapes.planeX, shapes.planeY, shapes.planeZ);
    const inPlan = larger(sub(along2, sub(distance2, mul(height, height))), all(0));
    const inHeight = larger(sub(across2, mul(sub(height, from), sub(height, from))), all(0));
    let counts = f32x4.lt(distance2, radius2);
    if (isSided(other)) {
      const side = dot(all(other.nx), all(other.ny), all(other.nz), shapes.planeX, shapes.planeY, shapes.planeZ);
      counts = v128.and(counts, f32x4.ge(mul(side, sides), all(0)));
    }
    const w = v128.and(mul(mul(inPlan, inHeight), all(massOf(other))), counts);
    total = add(total, w);
    sum = addProduct(sum, w, height);
  }
  return f32x4.div(sum, total);
}

const sidedLanes = memory.data(16, 16);

function thinFour(brick: Brick, place: i32, lanes: i32): void {
  measureShapes(place, tile.smooth, true);
  loadNormals(place, lanes);
  for (let lane = 0; lane < lanes; lane++) setFloat(sidedLanes, lane, f32(isSided(ownerAt<Centre>(place + lane))));
  const cosines = dot(
    v128.load(normalX),
    v128.load(normalY),
    v128.load(normalZ),
    shapes.planeX,
    shapes.planeY,
    shapes.planeZ,
  );
  let heights = all(0);
  for (let step = 0; step < STEPS; step++) heights = meanHeights(place, heights, mul(cosines, v128.load(sidedLanes)));
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(place + lane);
    const known = centre.kind === TO_SENSOR ? SIDE_SURE : centre.kind === GIVEN ? SIDE_AS_GIVEN : SIDE_UNKNOWN;
    appendFitted(brick, centre, addProduct(centre.place(), planeIn(lane), all(laneOf(heights, lane))), known);
  }
}

/** A centre's normal is the given one where `known` is SIDE_AS_GIVEN, and the way to its sensor where that is SIDE_SURE. */
export function thinTile(): FittedArrays {
  makeCentres();
  reserveNearby();
  reserveQueries(centreCount);
  reserveFitted();
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!tileHolds(brick.x, brick.y, brick.z)) continue;
    clearQueries();
    for (let index = brick.first; index < brick.end; index++) {
      const centre = centreAt(index);
      addQuery(changetype<usize>(centre), centre.x, centre.y, centre.z, tile.smooth);
    }
    collectNearby(brick, tile.smooth);
    for (let size = nextGroup(); size > 0; size = nextGroup()) {
      for (let place = 0; place < size; place += 4) thinFour(brick, place, min(4, size - place));
    }
  }
  return fitted;
}
