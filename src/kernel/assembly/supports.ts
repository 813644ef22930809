// Gives each centre a support and a weight. A centre with too few neighbours widens its support
// until it holds enough, so that neither the gaps of a random sample nor a thinning scan leave holes.

import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt, UNSETTLED } from './centres';
import { APRON } from './lattice';
import { ENOUGH, limitOf, settleCentres, spansSurface } from './neighbourhood';
import { ownerAt } from './queries';
import { laneOf, measureBending, measureShapes, shapes } from './shapes';
import { distanceToTile, tile } from './tile';

/** Wide supports are for sparse surfaces. Points strewn through a volume are rougher than this. */
const ROUGHEST_SURFACE: f32 = 0.06;

function settle(brick: Brick, centre: Centre, radius: f32, bend: f32): void {
  // Where one face of a crease has a gap, the other's plane would run on as a torn flange. Wider supports even that out.
  const widening = min<f32>(max<f32>(4 * (bend - 0.05), 0), 0.8);
  const support = widening === 0 ? radius : min(radius * (1 + widening), limitOf(brick, centre));
  centre.setRadii(support, radius);
  // Wide supports fill gaps; they must not blur the detail that narrow ones hold.
  centre.weight = (tile.support * tile.support) / (radius * radius);
  if (support > brick.widest) brick.widest = support;
}

/** How far the neighbours' mean lies off the centre's own plane. */
function heightOver(centre: Centre, lane: i32): f32 {
  return abs(
    centre.nx * laneOf(shapes.meanX, lane) +
      centre.ny * laneOf(shapes.meanY, lane) +
      centre.nz * laneOf(shapes.meanZ, lane),
  );
}

function settleWide(brick: Brick, centre: Centre, lane: i32, radius: f32): void {
  if (!spansSurface(lane)) {
    if (radius >= limitOf(brick, centre)) settle(brick, centre, tile.support, 0);
    return;
  }
  const isOnSurface = laneOf(shapes.roughness, lane) < ROUGHEST_SURFACE && heightOver(centre, lane) < 0.25 * radius;
  const fitted = max(radius / 2, radius * sqrt(ENOUGH / laneOf(shapes.crowding, lane)));
  if (isOnSurface || radius <= 2 * tile.support) settle(brick, centre, fitted, laneOf(shapes.bending, lane));
  else settle(brick, centre, tile.support, 0);
}

function settleFour(place: i32, lanes: i32, radius: f32, brick: Brick): void {
  const isBase = radius === tile.support;
  measureBending(place, lanes, radius);
  if (!isBase) measureShapes(place, radius);
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(place + lane);
    if (!isBase) settleWide(brick, centre, lane, radius);
    else if (laneOf(shapes.crowding, lane) >= ENOUGH) settle(brick, centre, radius, laneOf(shapes.bending, lane));
  }
}

export function fitSupports(): void {
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    for (let index = brick.first; index < brick.end; index++) {
      const centre = centreAt(index);
      const gap = distanceToTile(brick, centre.x, centre.y, centre.z) - f32(APRON);
      // The others are only there to be counted: no support of theirs could reach the tile.
      if (gap < tile.support || (gap < tile.widestSupport && gap < limitOf(brick, centre))) centre.weight = UNSETTLED;
    }
  }
  settleCentres(tile.support, settleFour);
}
