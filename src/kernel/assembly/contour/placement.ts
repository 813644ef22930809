// Finishes a brick's new vertices from the centres round them: their attributes, and their steps onto the surface.

import { MEASURE_CONFIDENCE, MEASURE_GAP, MEASURE_NEED } from '../../../core/kernel-constants';
import { Brick } from '../bricks';
import { supportOf } from '../pyramid';
import { deferQuery, dropQueries, loadNormals, ownerAt, serveQueries, tagAt } from '../queries';
import { tile } from '../tile';
import { all, intAt } from '../vectors';
import { findAttributes } from './attributes';
import { blend, weighCentres } from './blend';
import { findClasses, takeCommonClass } from './classes';
import { mayBeInGaps, measureGaps } from './gaps';
import { beginSteps, stepAcrossGap, stepOntoSurface, takesSteps } from './steps';
import { Vertex } from './surface';
import { findSparseGaps, SPARSE_REACH } from './underlay';

/** With less weight, a vertex takes its attributes from the next tier. That is one centre at 0.45 supports. */
const ENOUGH_FOR_ATTRIBUTES: f32 = 0.02;

/** The tag of a deferred vertex whose class is settled. */
const LABELLED: i32 = 2;

const measures = memory.data(16, 16);

function hasBlends(): bool {
  return tile.hasColor || tile.measure === MEASURE_CONFIDENCE;
}

/**
 * `lanes` has a bit for each vertex, and `unlabelled` for those that need a vote on their class. Those with too little weight
 * are deferred, and keep what they got until they get more.
 */
function describeFour(lanes: i32, unlabelled: i32, tier: i32): void {
  const reached = tier === tile.finestTier ? lanes : lanes & i32x4.bitmask(f32x4.gt(blend.total, all(0)));
  const wanting = tier === tile.topTier ? 0 : lanes & i32x4.bitmask(f32x4.lt(blend.total, all(ENOUGH_FOR_ATTRIBUTES)));
  if (hasBlends()) findAttributes(reached, tier);
  if (unlabelled !== 0) findClasses(reached & unlabelled);
  for (let rest = wanting; rest !== 0; rest &= rest - 1)
    deferQuery(ctz(rest), (unlabelled >> ctz(rest)) & 1 ? 0 : LABELLED);
}

function placeFour(lanes: i32, tier: i32): void {
  const steps = tier === tile.finestTier && takesSteps;
  let unlabelled = 0;
  for (let lane = 0; lane < lanes && tile.hasClasses; lane++) unlabelled |= i32(tagAt(lane) !== LABELLED) << lane;
  if (unlabelled !== 0 && takeCommonClass(unlabelled)) unlabelled = 0;
  const isDescribed = !hasBlends() && unlabelled === 0;
  if (isDescribed && !steps) return;
  loadNormals(offsetof<Vertex>('nx'));
  weighCentres(supportOf(tier), false);
  if (!isDescribed) describeFour((1 << lanes) - 1, unlabelled, tier);
  if (steps) stepOntoSurface(lanes);
}

/** Filling and underlays want only some vertices, as samples. Those are deferred. */
function measureFour(lanes: i32, _tier: i32): void {
  loadNormals(offsetof<Vertex>('nx'));
  v128.store(measures, tile.measure === MEASURE_GAP ? measureGaps() : findSparseGaps());
  for (let lane = 0; lane < lanes; lane++) {
    ownerAt<Vertex>(lane).color = intAt(measures, lane) << 24;
    if (intAt(measures, lane) !== 0) deferQuery(lane, tagAt(lane));
  }
  if (!tile.reachesIntoGaps) return;
  weighCentres(tile.support, true);
  stepAcrossGap(lanes);
}

/** Most vertices have a centre close by, which a narrow stencil shows. */
function deferGaps(lanes: i32, _tier: i32): void {
  loadNormals(offsetof<Vertex>('nx'));
  for (let lane = 0, inGaps = mayBeInGaps(); lane < lanes; lane++) {
    ownerAt<Vertex>(lane).color = 0;
    if ((inGaps >> lane) & 1) deferQuery(lane, tagAt(lane));
  }
}

/** Places the vertices that wait as queries. */
export function placeVertices(brick: Brick): void {
  if (tile.measure === MEASURE_GAP) {
    serveQueries(brick, 0, 1, deferGaps);
    serveQueries(brick, 0, tile.support, measureFour);
  }
  if (tile.measure === MEASURE_NEED) serveQueries(brick, 0, SPARSE_REACH * tile.support, measureFour);
  beginSteps(brick);
  if (!hasBlends() && !tile.hasClasses && !takesSteps) dropQueries();
  for (let tier = tile.finestTier; tier <= tile.topTier; tier++) serveQueries(brick, tier, f32(1 << tier), placeFour);
}
