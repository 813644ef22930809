// For an underlay: which of four vertices are of use to the next finer level, as samples of the surface.

import { massOf } from '../centres';
import { normalX, normalY, normalZ, offsetX, offsetY, offsetZ } from '../queries';
import { distancesToMean, measureShapes, shapes, weighByNearness } from '../shapes';
import { selectedAt, selectedCount, weightsAt } from '../stencil';
import { tile } from '../tile';
import { addProduct, all, dot, mul, smaller } from '../vectors';

/** In voxels: an underlay's vertex this far from any centre is of use to the level below. */
const UNDERLAY_GAP: f32 = 0.7;
/** A centre that merges more points is of a place that the level below has points for. A gap there is a real hole. */
const SPARSE_MASS: f32 = 2;
/** In supports: the widest gap that the level above leaves between a sparse centre and a dense one. */
export const SPARSE_REACH: f32 = 2;

/** In voxels, on average: how far off a sample's plane the centres round it may lie. With more, it is on a blob. */
const MOST_OFF_PLANE: f32 = 0.25;

/** In voxels: how far behind a sample some centre must lie, seen from the side where most are. Otherwise it is on a rim. */
const LEAST_BEHIND: f32 = 0.5;

/** Whether the weighted centres have some on the far side from their mean. */
function isAmongCentres(): v128 {
  let least = all(0);
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    const along = dot(dx, dy, offsetZ(centre), shapes.meanX, shapes.meanY, shapes.meanZ);
    if (centre.weight !== 0) least = smaller(least, v128.and(along, f32x4.gt(weightsAt(index), all(0))));
  }
  const aside = distancesToMean();
  return v128.or(f32x4.lt(aside, all(LEAST_BEHIND)), f32x4.lt(least, mul(aside, all(-LEAST_BEHIND))));
}

/** 1 for each vertex that lies on a plain surface, in a gap beside a sparse centre, and otherwise 0. */
export function findSparseGaps(): v128 {
  const reach2 = all(SPARSE_REACH * SPARSE_REACH * tile.support * tile.support);
  let nearest2 = reach2;
  let nearestSparse2 = reach2;
  let offPlane = all(0);
  weighByNearness(SPARSE_REACH * tile.support);
  measureShapes();
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    if (centre.weight === 0) continue;
    const dx = offsetX(centre);
    const dy = offsetY(centre);
    const dz = offsetZ(centre);
    const distance2 = dot(dx, dy, dz, dx, dy, dz);
    if (massOf(centre) <= SPARSE_MASS) nearestSparse2 = smaller(nearestSparse2, distance2);
    nearest2 = smaller(nearest2, distance2);
    const height = dot(dx, dy, dz, v128.load(normalX), v128.load(normalY), v128.load(normalZ));
    offPlane = addProduct(offPlane, weightsAt(index), f32x4.abs(height));
  }
  const isOnSurface = v128.and(isAmongCentres(), f32x4.lt(offPlane, mul(shapes.total, all(MOST_OFF_PLANE))));
  const isInGap = v128.and(f32x4.gt(nearest2, all(UNDERLAY_GAP * UNDERLAY_GAP)), f32x4.lt(nearestSparse2, reach2));
  return v128.and(v128.and(isInGap, isOnSurface), i32x4.splat(1));
}
