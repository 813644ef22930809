// A plane that is fitted across an edge lies on neither face. A centre there takes instead the plane of a neighbour
// that lies clear of the edge, so normals keep their jump.

import { Brick } from '../bricks';
import { Centre, centreAt } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { collectNearby, selectedAt, selectedCount } from '../nearby';
import { addQuery, clearQueries, nextGroup, ownerAt, queryCount } from '../queries';
import { tile } from '../tile';
import { facing, inner, sub } from '../vectors';
import { fitAt } from './fit';

/** The roughness of a fit whose rim just crosses an edge. */
const LEAST_ROUGHNESS: f32 = 0.001;
/** A neighbour's plane is clear of the edge if it is this many times smoother. */
const CLEARER: f32 = 6;
/** In voxels: a voxel on the edge merges points of both faces, and their mean lies this far off each. */
const OFF_FACE: f32 = 0.35;
/** What a neighbour's square distance costs, and its roughness, against the square of the height over its plane. */
const DISTANCE_COST: f32 = 0.0003;
const ROUGHNESS_COST: f32 = 4;
/** A lesser height is the face's own curve or noise. */
const ON_FACE: f32 = 0.06;

function takeBestPlane(centre: Centre): void {
  const fit = fitAt(centre.index);
  const reach2 = tile.edgeReach * tile.edgeReach;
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
    if (distance2 >= reach2 || abs(height) > OFF_FACE || cost >= least) continue;
    least = cost;
    best = other;
  }
  if (best === centre) return;
  const normal = fitAt(best.index).normal;
  centre.setNormal(centre.kind === TO_SENSOR && best.kind === TO_SENSOR ? normal : facing(normal, fit.normal));
  const height = inner(sub(best.place(), centre.place()), centre.normal());
  if (abs(height) > ON_FACE) fit.rise = height;
}

export function keepEdges(brick: Brick): void {
  clearQueries();
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    const fit = fitAt(index);
    if (centre.weight === 0 || centre.kind === GIVEN || fit.isFoliage || fit.roughness < LEAST_ROUGHNESS) continue;
    addQuery(changetype<usize>(centre), centre.x, centre.y, centre.z, tile.edgeReach);
  }
  if (queryCount === 0) return;
  collectNearby(brick, tile.edgeReach);
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    for (let place = 0; place < size; place++) takeBestPlane(ownerAt<Centre>(place));
  }
}
