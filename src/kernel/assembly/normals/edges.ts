// A plane that is fitted across an edge lies on neither face. A centre there takes instead the plane of a neighbour
// that lies clear of the edge, so normals keep their jump.

import { Brick } from '../bricks';
import { Centre, centreAt, centreCount } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { askFor, isNewStencil, ownerAt, serveQueries } from '../queries';
import { tile } from '../tile';
import { facing, inner, sub } from '../vectors';
import { bestPlane, listClearPlanes } from './clear-planes';
import { fitAt, GRAZING } from './fit';

/** In a fit's radii: beyond the fits that a corner spoils. */
const CLEAR_OF_CORNER: f32 = 2.2;
/** The roughness of a fit whose rim just crosses an edge. */
const LEAST_ROUGHNESS: f32 = 0.001;
/** Among noisy frames, a smoother fit than this is of a plain surface. */
const LEAST_IN_NOISE: f32 = 0.006;
/** In voxels: a voxel on the edge merges points of both faces, and their mean lies this far off each. */
const OFF_FACE: f32 = 0.35;
/** A lesser height is the face's own curve or noise. */
const ON_FACE: f32 = 0.06;

function reachOf(centre: Centre): f32 {
  return min(CLEAR_OF_CORNER * fitAt(centre.index).radius, tile.edgeReach);
}

function takeBestPlane(centre: Centre): void {
  const fit = fitAt(centre.index);
  const best = bestPlane(centre, reachOf(centre), OFF_FACE);
  if (best === centre) return;
  const normal = fitAt(best.index).normal;
  // A corner is as rough as foliage, but leaves lie on no clear plane.
  fit.isFoliage = false;
  fit.isOnFace = true;
  fit.isOriented = centre.kind === TO_SENSOR;
  centre.setNormal(centre.kind === TO_SENSOR && best.kind === TO_SENSOR ? normal : facing(normal, fit.normal));
  const height = inner(sub(best.place(), centre.place()), centre.normal());
  if (abs(height) > ON_FACE) fit.rise = height;
}

let listedFor: f32 = 0;

function keepFour(lanes: i32, _tier: i32): void {
  let roughest: f32 = 0;
  for (let lane = 0; lane < lanes; lane++) roughest = max(roughest, fitAt(ownerAt<Centre>(lane).index).roughness);
  if (isNewStencil || roughest > listedFor) {
    // With some to spare, since the rest of the stencil's centres are still to come.
    listedFor = 2 * roughest;
    listClearPlanes(listedFor);
  }
  for (let lane = 0; lane < lanes; lane++) takeBestPlane(ownerAt<Centre>(lane));
}

function mayBeAtEdge(centre: Centre): bool {
  const least = tile.flattens ? LEAST_IN_NOISE : LEAST_ROUGHNESS;
  return centre.kind !== GIVEN && fitAt(centre.index).roughness >= least;
}

/** Centres that were fitted on the finest tier look only close by. */
export function keepEdges(brick: Brick): void {
  for (let isWide = 0; isWide < 2; isWide++) {
    for (let index = brick.first; index < brick.end; index++)
      if (mayBeAtEdge(centreAt(index)) && i32(fitAt(index).radius > tile.support) === isWide) askFor(centreAt(index));
    serveQueries(brick, 0, isWide ? tile.edgeReach : f32(4 << tile.finestTier), keepFour, 2);
  }
}

/** A sparse face beside a dense one looks like strays. Those that lie on a clear plane are not. */
export function restoreFaces(): void {
  for (let index = 0; index < centreCount; index++) {
    const centre = centreAt(index);
    const isAlongBeam = centre.kind === TO_SENSOR && abs(inner(fitAt(index).beam, centre.normal())) < 2 * GRAZING;
    if (fitAt(index).isOnFace && !isAlongBeam) centre.weight = 1;
  }
}
