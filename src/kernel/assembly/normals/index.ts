// The stage before meshing, for points whose normals are missing or in doubt: it turns a tile's points
// into oriented centres, which the host stores.

import {
  PROPAGATES,
  REFINED,
  SIDE_AS_GIVEN,
  SIDE_NOT_AS_GIVEN,
  SIDE_OF_FOLIAGE,
  SIDE_SURE,
  SIDE_UNKNOWN,
  UNDERLAY_DEPTH,
  UNDERLAY_ROOT,
} from '../../../core/kernel-constants';
import { FittedArrays } from '../../records';
import { distanceToBricks, rolesOf } from '../around';
import { BLURRED, Brick, brickCount, brickInOrder, fullestBrick } from '../bricks';
import { Centre, centreAt, makeCentres, massOf, UNSETTLED } from '../centres';
import { GIVEN } from '../gather';
import { BRICK } from '../lattice';
import { buildPyramid } from '../pyramid';
import { reserveQueries } from '../queries';
import { distanceToTile, heldAround, tile, tileHolds } from '../tile';
import { addProduct, all, mul, setInt } from '../vectors';
import { reachOfPlane, reservePlanes } from './clear-planes';
import { keepEdges, restoreFaces } from './edges';
import { Fit, fitAt, fitNormals } from './fit';
import { appendFitted, fitted, reserveFitted } from './fitted';
import { buildGraph, isInGraph } from './graph';
import { isSparse } from './neighbourhood';
import { orientUpward } from './upward';

function knownOf(centre: Centre, fit: Fit): i32 {
  if (fit.isOriented) return fit.isFoliage ? SIDE_OF_FOLIAGE : SIDE_SURE;
  if (centre.kind !== GIVEN) return SIDE_UNKNOWN;
  return fit.side < 0 ? SIDE_NOT_AS_GIVEN : SIDE_AS_GIVEN;
}

/** Of the points in a voxel. A level suits up to about half as many. */
const MOST_SPARSE_MASS: f32 = 32;

function finerBrick(brick: i32, offset: f32, levels: i32): i32 {
  return (brick << levels) + i32(offset) / (BRICK >> levels);
}

/** Whether the leaf that the centre lies in is too fine for its points. Foliage is not worth the finer levels' triangles. */
function needsUnderlay(brick: Brick, centre: Centre): bool {
  const levels = UNDERLAY_DEPTH - 1;
  const x = finerBrick(brick.x, centre.x, levels);
  const y = finerBrick(brick.y, centre.y, levels);
  const z = finerBrick(brick.z, centre.z, levels);
  return massOf(centre) <= MOST_SPARSE_MASS && (rolesOf(-levels, x, y, z) & REFINED) !== 0;
}

function writeBrick(brick: Brick): void {
  const isUnderlay = tile.roles !== 0 && (rolesOf(0, brick.x, brick.y, brick.z) & UNDERLAY_ROOT) !== 0;
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const fit = fitAt(index);
    if (centre.weight === 0 || (isUnderlay && (fit.isFoliage || !needsUnderlay(brick, centre)))) continue;
    const place = addProduct(centre.place(), centre.normal(), all(fit.rise));
    const side = all(brick.has(PROPAGATES) && fit.side < 0 && !fit.isOriented ? -1 : 1);
    const group = (fit.group === 0 ? 0 : brick.groupsBefore + fit.group) * (fit.isOriented && fit.side < 0 ? -1 : 1);
    setInt(fitted.groups, appendFitted(brick, centre, place, mul(centre.normal(), side), knownOf(centre, fit)), group);
  }
}

/** Whether its centres' normals are wanted: for the tile, or for its part of the graph. */
function isWanted(brick: Brick): bool {
  return brick.has(PROPAGATES) ? isInGraph(brick) : tileHolds(brick.x, brick.y, brick.z);
}

/** Other centres are fitted only if an edge among those could ask for their plane. */
function markToFit(brick: Brick): void {
  const isWhole = isWanted(brick);
  if (!isWhole && tile.edgeReach === 0) return;
  const held = heldAround(brick);
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const toTile: f32 = isWhole ? 0 : distanceToTile(brick, centre.x, centre.y, centre.z, i32(tile.propagates));
    const distance = max(toTile, distanceToBricks(held, centre.x, centre.y, centre.z));
    if (isWhole || (distance < tile.edgeReach && distance < reachOfPlane(isSparse(brick, centre))))
      centre.weight = UNSETTLED;
  }
}

/** Centres that no sensor or given normal orients face upward, or where the traits say so, agree within their group. */
export function fitTile(): FittedArrays {
  makeCentres();
  buildPyramid(false);
  reserveQueries(fullestBrick());
  for (let rank = 0; rank < brickCount; rank++) markToFit(brickInOrder(rank));
  fitNormals();
  if (tile.edgeReach > 0) reservePlanes();
  for (let rank = 0; rank < brickCount; rank++) {
    if (!brickInOrder(rank).has(BLURRED) && isWanted(brickInOrder(rank))) keepEdges(brickInOrder(rank));
  }
  if (tile.edgeReach > 0) restoreFaces();
  fitted.brickCount = fitted.edgeCount = 0;
  if (tile.propagates) buildGraph(fitted);
  reserveFitted();
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!tileHolds(brick.x, brick.y, brick.z)) continue;
    if (!brick.has(PROPAGATES)) orientUpward(brick);
    writeBrick(brick);
  }
  return fitted;
}
