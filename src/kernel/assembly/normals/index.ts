// The stage before meshing, for points whose normals are missing or in doubt: it turns a tile's points
// into oriented centres, which the host stores.

import {
  SIDE_AS_GIVEN,
  SIDE_NOT_AS_GIVEN,
  SIDE_OF_FOLIAGE,
  SIDE_SURE,
  SIDE_UNKNOWN,
} from '../../../core/kernel-constants';
import { FittedArrays } from '../../records';
import { Brick, brickCount, brickInOrder } from '../bricks';
import { Centre, centreAt, centreCount, makeCentres, UNSETTLED } from '../centres';
import { GIVEN } from '../gather';
import { reserveNearby } from '../nearby';
import { isSparse } from '../neighbourhood';
import { reserveQueries } from '../queries';
import { distanceToTile, tile, tileHolds } from '../tile';
import { addProduct, all, mul, setInt } from '../vectors';
import { keepEdges, reachOfPlane } from './edges';
import { Fit, fitAt, fitNormals } from './fit';
import { appendFitted, fitted, reserveFitted } from './fitted';
import { buildGraph, isInGraph } from './graph';
import { orientUpward } from './upward';

function knownOf(centre: Centre, fit: Fit): i32 {
  if (fit.isOriented) return fit.isFoliage ? SIDE_OF_FOLIAGE : SIDE_SURE;
  if (centre.kind !== GIVEN) return SIDE_UNKNOWN;
  return fit.side < 0 ? SIDE_NOT_AS_GIVEN : SIDE_AS_GIVEN;
}

function writeBrick(brick: Brick): void {
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const fit = fitAt(index);
    if (centre.weight === 0) continue;
    const place = addProduct(centre.place(), centre.normal(), all(fit.rise));
    const side = all(tile.propagates && fit.side < 0 && !fit.isOriented ? -1 : 1);
    const group = (brick.groupsBefore + fit.group) * (fit.isOriented && fit.side < 0 ? -1 : 1);
    setInt(fitted.groups, appendFitted(brick, centre, place, mul(centre.normal(), side), knownOf(centre, fit)), group);
    if (fit.hasTwin)
      setInt(
        fitted.groups,
        appendFitted(brick, centre, fit.twinPlace, mul(fit.twinNormal, side), knownOf(centre, fit)),
        group,
      );
  }
}

/** Whether its centres' normals are wanted: for the tile, or for its part of the graph. */
function isWanted(brick: Brick): bool {
  return tile.propagates ? isInGraph(brick) : tileHolds(brick.x, brick.y, brick.z);
}

/** Other centres are fitted only if an edge among those could ask for their plane. */
function markToFit(brick: Brick): void {
  const isWhole = isWanted(brick);
  if (!isWhole && tile.edgeReach === 0) return;
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const distance: f32 = isWhole ? 0 : distanceToTile(brick, centre.x, centre.y, centre.z, i32(tile.propagates));
    if (isWhole || (distance < tile.edgeReach && distance < reachOfPlane(isSparse(brick, centre))))
      centre.weight = UNSETTLED;
  }
}

/** Centres that no sensor or given normal orients face upward, or with `propagates`, agree within their group. */
export function fitTile(): FittedArrays {
  makeCentres();
  reserveNearby();
  reserveQueries(centreCount);
  for (let rank = 0; rank < brickCount; rank++) markToFit(brickInOrder(rank));
  fitNormals();
  for (let rank = 0; rank < brickCount; rank++) {
    if (tile.edgeReach > 0 && isWanted(brickInOrder(rank))) keepEdges(brickInOrder(rank));
  }
  if (tile.propagates) buildGraph(fitted);
  reserveFitted();
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!tileHolds(brick.x, brick.y, brick.z)) continue;
    if (!tile.propagates) orientUpward(brick);
    writeBrick(brick);
  }
  return fitted;
}
