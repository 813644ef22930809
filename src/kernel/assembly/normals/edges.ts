// A plane that is fitted across an edge lies on neither face. A centre there takes instead the plane of a neighbour
// that lies clear of the edge, so normals keep their jump.

import { FARTHEST_TWIN } from '../../../core/kernel-constants';
import { Brick } from '../bricks';
import { Centre, centreAt } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { collectNearby, selectedAt, selectedCount } from '../nearby';
import { addQuery, clearQueries, nextGroup, ownerAt, queryCount } from '../queries';
import { tile } from '../tile';
import { addProduct, all, facing, inner, mul, sub } from '../vectors';
import { fitAt } from './fit';

/** In a fit's radii: beyond the fits that an edge spoils, and those that a corner does. */
const CLEAR_OF_EDGE: f32 = 1.7;
const CLEAR_OF_CORNER: f32 = 2.2;
/** The roughness of a fit whose rim just crosses an edge. */
const LEAST_ROUGHNESS: f32 = 0.001;
/** A neighbour's plane is clear of the edge if it is this many times smoother. */
const CLEARER: f32 = 6;
/** In voxels: a voxel on the edge merges points of both faces, and their mean lies this far off each. */
const OFF_FACE: f32 = 0.35;
/** What a neighbour's square distance costs, and its roughness, against the square of the height over its plane. */
const DISTANCE_COST: f32 = 0.0003;
const ROUGHNESS_COST: f32 = 4;
/** The cosine below which a plane is another face, and in a fit's radii, how near that must be for a twin. */
const OTHER_FACE: f32 = 0.7;
const AT_EDGE: f32 = 0.25;
/** A lesser height is the face's own curve or noise. */
const ON_FACE: f32 = 0.06;

/** How far a centre's plane is offered to others. */
export function reachOfPlane(isSparse: bool): f32 {
  return isSparse ? tile.edgeReach : CLEAR_OF_EDGE * tile.support;
}

function reachOf(centre: Centre): f32 {
  return min(CLEAR_OF_CORNER * centre.support, tile.edgeReach);
}

/** Of the neighbours whose planes are clear and pass within `height`, and with `unlike` stand at an angle to that normal. */
function bestPlane(centre: Centre, mostHeight: f32, unlike: v128): Centre {
  const fit = fitAt(centre.index);
  const ownReach = reachOf(centre);
  let least: f32 = Infinity;
  let best = centre;
  for (let index = 0; index < selectedCount; index++) {
    const other = selectedAt(index);
    const plane = fitAt(other.index);
    if (CLEARER * plane.roughness > fit.roughness || other.weight === 0) continue;
    const offset = sub(other.place(), centre.place());
    const distance2 = inner(offset, offset);
    const height = inner(offset, plane.normal);
    const cost = height * height + DISTANCE_COST * distance2 + ROUGHNESS_COST * plane.roughness;
    const reach = min(ownReach, reachOfPlane(plane.isSparse));
    if (distance2 >= reach * reach || abs(height) > mostHeight || cost >= least) continue;
    if (abs(inner(plane.normal, unlike)) > OTHER_FACE) continue;
    least = cost;
    best = other;
  }
  return best;
}

/** Where one face has a gap at the edge, the other would run on past it. So a centre there gets a twin on the edge, for the other face. */
function findTwin(centre: Centre, own: Centre): void {
  const fit = fitAt(centre.index);
  const normal = centre.normal();
  const other = bestPlane(centre, min(AT_EDGE * centre.support, f32(FARTHEST_TWIN) / 2), normal);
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
  const best = bestPlane(centre, OFF_FACE, all(0));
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
    if (centre.weight === 0 || centre.kind === GIVEN || fit.roughness < LEAST_ROUGHNESS) continue;
    addQuery(changetype<usize>(centre), centre.x, centre.y, centre.z, reachOf(centre));
  }
  if (queryCount === 0) return;
  collectNearby(brick, tile.edgeReach);
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    for (let place = 0; place < size; place++) takeBestPlane(ownerAt<Centre>(place));
  }
}
