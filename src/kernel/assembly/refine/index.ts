// The stage before meshing, for points whose normals are missing or in doubt: it turns a tile's points
// into oriented centres, which the host stores.

import { takeScratch } from '../arena';
import { Brick, brickCount, brickInOrder } from '../bricks';
import { centreAt, centreCount, makeCentres, UNSETTLED } from '../centres';
import { FULL_MASS } from '../gather';
import { reserveNearby } from '../nearby';
import { reserveQueries } from '../queries';
import { tileHolds, toWorld } from '../tile';
import { setFloat, setInt } from '../vectors';
import { buildGraph, isInGraph } from './graph';
import { fitAt, fitNormals } from './normals';
import { orientUpward } from './upward';

/** Counts and addresses, for the host to read as 32-bit words in this order. */
@unmanaged
export class Refined {
  count: i32;
  positions: usize;
  normals: usize;
  /** Four bytes each. */
  colors: usize;
  /** Counted through the tile from 1, and negative where the centre's side is known and opposes its patch's. */
  patches: usize;
  /** 1 where the side is known, 2 for foliage. */
  known: usize;
  graph: usize;
  masses: usize;
}

const refined = changetype<Refined>(memory.data(offsetof<Refined>(), 16));

function writeBrick(brick: Brick, propagates: bool): void {
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const fit = fitAt(index);
    if (centre.weight === 0) continue;
    if (propagates && fit.side < 0 && !fit.isOriented) centre.flip();
    const at = refined.count++;
    const position = refined.positions + <usize>at * 24;
    store<f64>(position, toWorld(brick.x, centre.x));
    store<f64>(position, toWorld(brick.y, centre.y), 8);
    store<f64>(position, toWorld(brick.z, centre.z), 16);
    setFloat(refined.normals, 3 * at, centre.nx);
    setFloat(refined.normals, 3 * at + 1, centre.ny);
    setFloat(refined.normals, 3 * at + 2, centre.nz);
    setInt(refined.colors, at, centre.color());
    setInt(refined.patches, at, (brick.patchesBefore + fit.patch) * (fit.isOriented && fit.side < 0 ? -1 : 1));
    store<u8>(refined.masses + at, 1 + i32(min<f32>(fit.mass * FULL_MASS, 254)));
    store<u8>(refined.known + at, u8(fit.isOriented) + u8(fit.isFoliage));
  }
}

/** Centres that no sensor or given normal orients face upward, or with `propagates`, agree within their patch. */
export function refineTile(propagates: bool, distrustsGiven: bool, keepsAll: bool): Refined {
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
  fitNormals(distrustsGiven, !propagates, keepsAll);
  refined.graph = propagates ? changetype<usize>(buildGraph()) : 0;

  refined.count = 0;
  refined.positions = takeScratch(<usize>most * 24);
  refined.normals = takeScratch(<usize>most * 12);
  refined.colors = takeScratch(<usize>most * 4);
  refined.patches = takeScratch(<usize>most * 4);
  refined.masses = takeScratch(<usize>most);
  refined.known = takeScratch(<usize>most);
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!tileHolds(brick.x, brick.y, brick.z)) continue;
    if (!propagates) orientUpward(brick);
    writeBrick(brick, propagates);
  }
  return refined;
}
