// The kernel's entry points. For each tile the host fills in `tileParameters` and calls beginTile. For each block it fills
// in `blockColumns` and calls gatherPoints. Then come beginMeshing and meshPart, or thinTile, fitTile or beginLookup.

import { PatchArrays, TileParameters } from '../records';
import { markArena, rewindArena } from './arena';
import { Brick, brickAt, brickCount, brickInOrder, clearBricks, fullestBrick, sortBricks } from './bricks';
import { CENTRE_BYTES, Centre, makeCentres, tierEnd, tierStart } from './centres';
import { contourBrick } from './contour/brick';
import { capTubes } from './contour/caps';
import { makePatch } from './contour/patch';
import { placeVertices } from './contour/placement';
import { reserveSurface } from './contour/surface';
import { evaluateField } from './field/evaluate';
import { isClear } from './field/grid';
import { judgeCentres } from './field/trust';
import { beginGathering } from './gather';
import { BRICK } from './lattice';
import { buildPyramid } from './pyramid';
import { reserveQueries } from './queries';
import { addSeamBricks, beginSeam, isAtSeam } from './seams/fine-side';
import { tile, tileHolds } from './tile';
import { add, all, larger, smaller, sub } from './vectors';

export { resetArena, takeLasting, takeScratch } from './arena';
export { countPoints, takeCensus } from './census';
export { makeCentres } from './centres';
export { edgeStart, nextEdge } from './contour/sheets';
export { indexTriangles, lowerDistances } from './distance/search';
export { distanceAt } from './field/grid';
export { addReturns, beginImage, finishImage, imageParameters } from './fuse/range-image';
export { fusedCentres, markKept } from './fuse/results';
export { loadVoxels, saveVoxels } from './fuse/saved';
export { beginVoting, carveVoxels, castVotes } from './fuse/votes';
export { blockColumns, gatherPoints } from './gather';
export { beginLookup, lookUpNormals } from './lookup';
export { multiplyMatrix, sumDistances } from './multipole';
export { fitTile } from './normals/index';
export { countBelow, countCentres, listNeighbours, mayBeVegetation } from './probes';
export { saveSeams } from './seams/coarse-side';
export { deal, hashPoint, narrow, nextHashUpTo, tabulate } from './store/blocks';
export { partition } from './store/partition';
export { thinTile } from './thin';

export function tileParameters(): TileParameters {
  return tile;
}

export function beginTile(): void {
  clearBricks();
  beginGathering();
}

/** In a tier's cells: beyond this from its centres, their backing is far too faint to keep any surface. */
const BACKING_REACH: f32 = 2.5;

/** The surface can run on into bricks without points, as far as it is backed. */
function addReachedBricks(brick: Brick): void {
  let low = all(0);
  let high = all(0);
  for (let tier = tile.finestTier + 1; tier <= tile.topTier; tier++) {
    const reach = all(BACKING_REACH * f32(1 << tier) + 2);
    for (let at = tierStart(brick, tier), end = tierEnd(brick, tier); at < end; at += CENTRE_BYTES) {
      if (tier > tile.finestTier + 1 && changetype<Centre>(at).backing === 0) continue;
      low = smaller(low, sub(v128.load(at), reach));
      high = larger(high, add(v128.load(at), reach));
    }
  }
  const first = i32x4.trunc_sat_f32x4_s(f32x4.floor(f32x4.div(low, all(f32(BRICK)))));
  const last = i32x4.trunc_sat_f32x4_s(f32x4.div(high, all(f32(BRICK))));
  for (let z = brick.z + i32x4.extract_lane(first, 2); z <= brick.z + i32x4.extract_lane(last, 2); z++) {
    for (let y = brick.y + i32x4.extract_lane(first, 1); y <= brick.y + i32x4.extract_lane(last, 1); y++) {
      for (let x = brick.x + i32x4.extract_lane(first, 0); x <= brick.x + i32x4.extract_lane(last, 0); x++) {
        if (tileHolds(x, y, z)) brickAt(x, y, z);
      }
    }
  }
}

function meshBrick(brick: Brick): void {
  beginSeam(brick);
  evaluateField(brick);
  if (isClear(0) && !isAtSeam) return;
  contourBrick(brick);
  placeVertices(brick);
  capTubes();
}

export function beginMeshing(): void {
  makeCentres();
  buildPyramid(true);
  reserveQueries(fullestBrick() + 2 * BRICK * BRICK * BRICK);
  judgeCentres();
  for (let rank = 0, withPoints = brickCount; rank < withPoints; rank++) addReachedBricks(brickInOrder(rank));
  addSeamBricks();
  sortBricks();
  markArena();
}

/** The patch of the tile's bricks within these columns. It lasts until the next call. */
export function meshPart(lowX: i32, lowY: i32, highX: i32, highY: i32): PatchArrays {
  rewindArena();
  reserveSurface();
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (brick.x < lowX || brick.x >= highX || brick.y < lowY || brick.y >= highY) continue;
    if (tileHolds(brick.x, brick.y, brick.z)) meshBrick(brick);
  }
  return makePatch();
}

/** The bricks that points reach, in the tile or its margin. */
export function countBricks(): i32 {
  return brickCount;
}

export function isInTile(rank: i32): bool {
  const brick = brickInOrder(rank);
  return tileHolds(brick.x, brick.y, brick.z);
}

export function brickKey(rank: i32, axis: i32): i32 {
  const brick = brickInOrder(rank);
  return axis === 0 ? brick.x : axis === 1 ? brick.y : brick.z;
}
