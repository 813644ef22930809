// The stage before meshing, for points whose normals are missing or in doubt: it turns a tile's points
// into oriented centres, which the host stores.

import { FULL_MASS } from '../../../core/kernel-constants';
import { FittedArrays } from '../../records';
import { takeScratch } from '../arena';
import { Brick, brickCount, brickInOrder } from '../bricks';
import { centreAt, centreCount, classAt, makeCentres, UNSETTLED } from '../centres';
import { reserveNearby } from '../nearby';
import { reserveQueries } from '../queries';
import { tile, tileHolds, toWorld } from '../tile';
import { setFloat, setInt } from '../vectors';
import { fitAt, fitNormals } from './fit';
import { buildGraph, isInGraph } from './graph';
import { orientUpward } from './upward';

const fitted = changetype<FittedArrays>(memory.data(offsetof<FittedArrays>(), 16));

function writeBrick(brick: Brick): void {
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const fit = fitAt(index);
    if (centre.weight === 0) continue;
    if (tile.propagates && fit.side < 0 && !fit.isOriented) centre.flip();
    const at = fitted.count++;
    const position = fitted.positions + <usize>at * 24;
    store<f64>(position, toWorld(brick.x, centre.x));
    store<f64>(position, toWorld(brick.y, centre.y), 8);
    store<f64>(position, toWorld(brick.z, centre.z), 16);
    setFloat(fitted.normals, 3 * at, centre.nx);
    setFloat(fitted.normals, 3 * at + 1, centre.ny);
    setFloat(fitted.normals, 3 * at + 2, centre.nz);
    setInt(fitted.colors, at, centre.color());
    setInt(fitted.groups, at, (brick.groupsBefore + fit.group) * (fit.isOriented && fit.side < 0 ? -1 : 1));
    if (tile.hasClasses) store<u8>(fitted.classes + at, classAt(centre));
    store<u8>(fitted.masses + at, 1 + i32(min<f32>(fit.mass * f32(FULL_MASS), 254)));
    store<u8>(fitted.known + at, u8(fit.isOriented) + u8(fit.isFoliage));
  }
}

/** Centres that no sensor or given normal orients face upward, or with `propagates`, agree within their group. */
export function fitTile(): FittedArrays {
  const propagates = tile.propagates;
  makeCentres();
  reserveNearby();
  reserveQueries(centreCount);
  let most = 0;
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    const isOwn = tileHolds(brick.x, brick.y, brick.z);
    if (isOwn) most += brick.end - brick.first;
    if (!isOwn && !(propagates && isInGraph(brick))) continue;
    for (let index = brick.first; index < brick.end; index++) centreAt(index).weight = UNSETTLED;
  }
  fitNormals();
  if (propagates) buildGraph(fitted);

  fitted.count = 0;
  fitted.positions = takeScratch(<usize>most * 24);
  fitted.normals = takeScratch(<usize>most * 12);
  fitted.colors = takeScratch(<usize>most * 4);
  fitted.groups = takeScratch(<usize>most * 4);
  fitted.classes = takeScratch(<usize>most);
  fitted.masses = takeScratch(<usize>most);
  fitted.known = takeScratch(<usize>most);
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!tileHolds(brick.x, brick.y, brick.z)) continue;
    if (!propagates) orientUpward(brick);
    writeBrick(brick);
  }
  return fitted;
}
