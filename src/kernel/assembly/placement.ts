// Moves each new vertex onto the surface. The plain field swells convex shapes, so the vertex steps
// along the mean normal n̄ to the zero of Σ wⱼ ½(nⱼ + n̄)·(x − pⱼ), which is exact on spheres.

import { MEASURE_GAP, MEASURE_NEED, MEASURE_NOTHING } from '../../core/kernel-constants';
import { findAttributes } from './attributes';
import { Centre } from './centres';
import { findClasses } from './classes';
import { sharpen } from './creases';
import { mayBeInGaps } from './gaps';
import {
  beginDeferred,
  deferQuery,
  nextGroup,
  normalX,
  normalY,
  normalZ,
  ownerAt,
  queryX,
  queryY,
  queryZ,
  selectForFour,
} from './queries';
import { Vertex } from './surface';
import { tile } from './tile';
import { add, addProduct, all, dot, floatAt, lanesAt, larger, mul, setFloat, smaller, sub } from './vectors';
import { cutWeightsAt, voterCount, voters, weighCentres, weights } from './weights';

/** In voxels. A longer step would fold the mesh. */
const LONGEST_STEP: f32 = 1.5;
/** With less, the sums are too near underflow to divide. */
const LEAST_WEIGHT: f32 = 1e-27;
/** In local supports: how far a vertex may lie to one side of the points around it. */
const OVERHANG: f32 = 0.16;
/** Noise moves the mean too, so more is allowed. */
const NOISY_OVERHANG: f32 = 1.5 * OVERHANG;
/** The share of the rest that it is pulled back by. What is left keeps triangles from collapsing. */
const PULL: f32 = 0.9;
/** A mean normal shorter than this spans a crease. */
const CREASED: f32 = 0.995;

/** A shorter one is of normals that cancel, and gives no direction to step in. */
const SHORTEST_MEAN: f32 = 0.01;
/** In base supports: a mean support above this has been widened. */
const WIDENED: f32 = 1.15;
/** The first try uses this share of each support, and stands if it finds this much weight there. */
const QUICK_SHARE: f32 = 0.6;
const QUICK_WEIGHT: f32 = 0.03;
/** In least gaps: how far the first look for a centre goes. One that is off the vertex's plane still counts. */
const GAP_SEARCH: f32 = 1.4;

// Four vertices' moves, the length of their mean normals, and their weights.
const moveX = memory.data(16, 16);
const moveY = memory.data(16, 16);
const moveZ = memory.data(16, 16);
const agreements = memory.data(16, 16);
const totals = memory.data(16, 16);

/**
 * Supports reach past the data's border, and the lattice cuts them off in stairs. There the points' mean lies
 * off to one side, and pulling vertices towards it leaves a smooth border at the data. Returns the share to move.
 */
function pullFor(aside: v128, support: v128): v128 {
  const excess = larger(sub(aside, mul(support, all(tile.isNoisy ? NOISY_OVERHANG : OVERHANG))), all(0));
  return f32x4.div(mul(excess, all(tile.measure === MEASURE_GAP ? 0 : PULL)), larger(aside, all(1e-6)));
}

/** Replaces four seed normals by mean normals, and finds the moves. */
function findMoves(place: i32): void {
  let total = all(0);
  let sumNx = total;
  let sumNy = total;
  let sumNz = total;
  let sumSupport = total;
  // Two loops, because the sums of one would not fit the processor's registers.
  for (let at = voters, end = at + 4 * voterCount, weight = weights; at < end; at += 4, weight += 16) {
    const centre = load<Centre>(at);
    const w = v128.load(weight);
    total = add(total, w);
    sumNx = addProduct(sumNx, w, centre.allNx);
    sumNy = addProduct(sumNy, w, centre.allNy);
    sumNz = addProduct(sumNz, w, centre.allNz);
    sumSupport = addProduct(sumSupport, w, centre.allSupport);
  }
  let sumDx = all(0);
  let sumDy = sumDx;
  let sumDz = sumDx;
  let sumHeight = sumDx;
  for (let at = voters, end = at + 4 * voterCount, weight = weights; at < end; at += 4, weight += 16) {
    const centre = load<Centre>(at);
    const w = v128.load(weight);
    const dx = sub(centre.allX, lanesAt(queryX, place));
    const dy = sub(centre.allY, lanesAt(queryY, place));
    const dz = sub(centre.allZ, lanesAt(queryZ, place));
    sumDx = addProduct(sumDx, w, dx);
    sumDy = addProduct(sumDy, w, dy);
    sumDz = addProduct(sumDz, w, dz);
    sumHeight = addProduct(sumHeight, w, dot(centre.allNx, centre.allNy, centre.allNz, dx, dy, dz));
  }

  const share = f32x4.div(all(1), total);
  const averageX = mul(sumNx, share);
  const averageY = mul(sumNy, share);
  const averageZ = mul(sumNz, share);
  const length = f32x4.sqrt(dot(averageX, averageY, averageZ, averageX, averageY, averageZ));
  const meanX = f32x4.div(averageX, length);
  const meanY = f32x4.div(averageY, length);
  const meanZ = f32x4.div(averageZ, length);
  const rise = mul(dot(meanX, meanY, meanZ, sumDx, sumDy, sumDz), share);
  const fullStep = f32x4.div(addProduct(rise, sumHeight, share), add(length, all(1)));
  const step = smaller(larger(fullStep, all(-LONGEST_STEP)), all(LONGEST_STEP));
  const asideX = sub(mul(sumDx, share), mul(rise, meanX));
  const asideY = sub(mul(sumDy, share), mul(rise, meanY));
  const asideZ = sub(mul(sumDz, share), mul(rise, meanZ));
  const pull = pullFor(f32x4.sqrt(dot(asideX, asideY, asideZ, asideX, asideY, asideZ)), mul(sumSupport, share));

  const known = v128.and(f32x4.gt(total, all(LEAST_WEIGHT)), f32x4.gt(length, all(SHORTEST_MEAN)));
  v128.store(totals, total);
  v128.store(moveX, v128.and(addProduct(mul(pull, asideX), step, meanX), known));
  v128.store(moveY, v128.and(addProduct(mul(pull, asideY), step, meanY), known));
  v128.store(moveZ, v128.and(addProduct(mul(pull, asideZ), step, meanZ), known));
  // Supports are widened at creases, so a vertex among base supports is not at one.
  const isWidened = f32x4.gt(mul(sumSupport, share), all(tile.support * WIDENED));
  v128.store(agreements, v128.bitselect(length, all(1), v128.and(known, isWidened)));
  v128.store(normalX, v128.bitselect(meanX, v128.load(normalX), known));
  v128.store(normalY, v128.bitselect(meanY, v128.load(normalY), known));
  v128.store(normalZ, v128.bitselect(meanZ, v128.load(normalZ), known));
}

function loadSeedNormals(place: i32, lanes: i32): void {
  for (let lane = 0; lane < lanes; lane++) {
    const vertex = ownerAt<Vertex>(place + lane);
    setFloat(normalX, lane, vertex.nx);
    setFloat(normalY, lane, vertex.ny);
    setFloat(normalZ, lane, vertex.nz);
  }
}

function placeFour(place: i32, lanes: i32, isQuick: bool): void {
  loadSeedNormals(place, lanes);
  // An underlay's gaps are measured beyond the centres' supports, so it keeps the whole group's.
  if (tile.measure !== MEASURE_NEED) selectForFour(place);
  // Colours are always blended narrowly.
  weighCentres(place, tile.measure === MEASURE_GAP && !tile.hasColor);
  if (tile.hasColor || tile.measure !== MEASURE_NOTHING) findAttributes(place, lanes);
  if (tile.measure === MEASURE_GAP && tile.hasColor) weighCentres(place, true);
  if (tile.hasClasses) findClasses(place, lanes);
  findMoves(place);
  for (let lane = 0; lane < lanes; lane++) {
    const vertex = ownerAt<Vertex>(place + lane);
    const isAtCrease = tile.hasCreases && floatAt(agreements, lane) < CREASED;
    if (isQuick && (isAtCrease || floatAt(totals, lane) < QUICK_WEIGHT)) {
      deferQuery(place + lane);
      continue;
    }
    vertex.nx = floatAt(normalX, lane);
    vertex.ny = floatAt(normalY, lane);
    vertex.nz = floatAt(normalZ, lane);
    if (isAtCrease && sharpen(vertex, place + lane)) continue;
    vertex.x += floatAt(moveX, lane);
    vertex.y += floatAt(moveY, lane);
    vertex.z += floatAt(moveZ, lane);
  }
}

function placeWithin(share: f32): void {
  cutWeightsAt(share);
  for (let size = nextGroup(share); size > 0; size = nextGroup(share)) {
    for (let place = 0; place < size; place += 4) placeFour(place, min(4, size - place), share < 1);
  }
}

/** Most vertices have a centre close by, which a narrow search shows. */
function deferGaps(): void {
  const share = (GAP_SEARCH * tile.leastGap) / tile.support;
  for (let size = nextGroup(share); size > 0; size = nextGroup(share)) {
    for (let place = 0; place < size; place += 4) {
      const lanes = min(4, size - place);
      selectForFour(place);
      loadSeedNormals(place, lanes);
      for (let lane = 0, inGaps = mayBeInGaps(place); lane < lanes; lane++) {
        ownerAt<Vertex>(place + lane).color = 0;
        if ((inGaps >> lane) & 1) deferQuery(place + lane);
      }
    }
  }
}

/** Places the vertices that wait as queries. Most need only the inner part of each support, which has nearly all the weight. */
export function placeVertices(): void {
  if (tile.measure === MEASURE_GAP) deferGaps();
  else if (tile.measure !== MEASURE_NEED) placeWithin(QUICK_SHARE);
  if (tile.measure !== MEASURE_NEED) beginDeferred();
  placeWithin(1);
}
