// A plane that is fitted across an edge lies on neither face. A centre there takes instead the plane of a neighbour
// that lies clear of the edge, so normals keep their jump.

import { FARTHEST_TWIN } from '../../../core/kernel-constants';
import { Brick } from '../bricks';
import { Centre, centreAt } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { addQuery, clearQueries, collectForQueries, nextGroup, ownerAt } from '../queries';
import { tile } from '../tile';
import { addProduct, all, facing, inner, mul, sub } from '../vectors';
import { bestPlane, listClearPlanes } from './clear-planes';
import { fitAt } from './fit';

/** In a fit's radii: beyond the fits that a corner spoils. */
const CLEAR_OF_CORNER: f32 = 2.2;
/** The roughness of a fit whose rim just crosses an edge. */
const LEAST_ROUGHNESS: f32 = 0.001;
/** Among noisy frames, a smoother fit than this is of a plain surface. */
const LEAST_IN_NOISE: f32 = 0.006;
/** In voxels: a voxel on the edge merges points of both faces, and their mean lies this far off each. */
const OFF_FACE: f32 = 0.35;
/** In a fit's radii: how near another face must be for a twin. */
const AT_EDGE: f32 = 0.25;
/** A lesser height is the face's own curve or noise. */
const ON_FACE: f32 = 0.06;

function reachOf(centre: Centre): f32 {
  return min(CLEAR_OF_CORNER * centre.support, tile.edgeReach);
}

/** Where one face has a gap at the edge, the other would run on past it. So a centre there gets a twin on the edge, for the other face. */
function findTwin(centre: Centre, own: Centre): void {
  const fit = fitAt(centre.index);
  const normal = centre.normal();
  const other = bestPlane(centre, reachOf(centre), min(AT_EDGE * centre.support, f32(FARTHEST_TWIN) / 2), normal);
  if (other === centre) return;
  // Each face lies behind the other at a convex edge, and in front of it at a concave one.
  const between = sub(other.place(), own.place());
  fit.twinNormal = facing(fitAt(other.index).normal, mul(between, all(-inner(between, normal))));
  const across = sub(fit.twinNormal, mul(normal, all(inner(fit.twinNormal, normal))));
  const onFace = addProduct(centre.place(), normal, all(fit.rise));
  fit.twinPlace = addProduct(
    onFace,
    across,
    all(inner(sub(other.place(), onFace), fit.twinNormal) / inner(across, across)),
  );
  fit.hasTwin = true;
}

function takeBestPlane(centre: Centre): void {
  const fit = fitAt(centre.index);
  const best = bestPlane(centre, reachOf(centre), OFF_FACE, all(0));
  if (best === centre) return;
  const normal = fitAt(best.index).normal;
  // A corner is as rough as foliage, but leaves lie on no clear plane.
  fit.isFoliage = false;
  fit.isOnFace = true;
  fit.isOriented = centre.kind === TO_SENSOR;
  centre.setNormal(centre.kind === TO_SENSOR && best.kind === TO_SENSOR ? normal : facing(normal, fit.normal));
  const height = inner(sub(best.place(), centre.place()), centre.normal());
  if (abs(height) > ON_FACE) fit.rise = height;
  findTwin(centre, best);
}

export function keepEdges(brick: Brick): void {
  clearQueries();
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const fit = fitAt(index);
    if (
      centre.weight === 0 ||
      centre.kind === GIVEN ||
      fit.roughness < (tile.flattens ? LEAST_IN_NOISE : LEAST_ROUGHNESS)
    )
      continue;
    addQuery(changetype<usize>(centre), centre.x, centre.y, centre.z, reachOf(centre));
  }
  collectForQueries(brick);
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    let roughest: f32 = 0;
    for (let place = 0; place < size; place++) roughest = max(roughest, fitAt(ownerAt<Centre>(place).index).roughness);
    listClearPlanes(roughest);
    for (let place = 0; place < size; place++) takeBestPlane(ownerAt<Centre>(place));
  }
}
