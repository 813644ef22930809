// Thins a noisy band of points to one sheet: a centre moves onto the quadric that fits its neighbours. Those that face
// the other way have no say, so a thin wall that was seen from both sides stays two.
// The lattice here is finer than the mesh's, so that stray points do not merge with good ones.

import { HEIGHTS, SMOOTHING } from '../../core/kernel-constants';
import { FittedArrays } from '../records';
import { takeScratch } from './arena';
import { Brick, brickCount, brickInOrder, fullestBrick } from './bricks';
import { Centre, centreAt, centreCount, makeCentres, massOf } from './centres';
import { GIVEN, TO_SENSOR } from './gather';
import { chooseLeaders, isLeader } from './leaders';
import { meanHeightAt, sumColumns } from './mean-heights';
import { appendFitted, fitted, givenSideOf, reserveFitted } from './normals/fitted';
import { coefficient, fitQuadrics, Observation, observationAt } from './quadric';
import {
  askFor,
  offsetX,
  offsetY,
  offsetZ,
  ownerAt,
  queryX,
  queryY,
  queryZ,
  reserveQueries,
  serveQueries,
} from './queries';
import { findRadii, radiiAt, widestRadius } from './radii';
import { fitPlanes, laneOf, measureShapes, planeIn, shapes, vectorIn, weighWithin } from './shapes';
import { narrowSelection, selectedAt, selectedCount } from './stencil';
import { tile, tileHolds } from './tile';
import { add, addProduct, all, cross, dot, facing, larger, mul, setFloat, sub, unit } from './vectors';

const MOST_OBSERVATIONS: i32 = 8192;
/** With less of the neighbours' say than this, those that face the other way are noise and not a second sheet. */
const SECOND_SHEET: f32 = 0.2;
/** A neighbour whose direction has a lower cosine to the sheet's normal is on the other side. */
const OTHER_SIDE: f32 = -0.15;
/** With less weight or spread than these, the neighbours are too few or in a row, and the centre stays as it is. */
const LEAST_WEIGHT: f32 = 2.5;
const LEAST_SPREAD: f32 = 0.08;
/** In radii. A fit that lies farther off is of another surface. */
const FARTHEST: f32 = 0.8;
/** In square radii: the weighted variance of a disc, which turns roughness into a variance across the plane. */
const DISC_VARIANCE: f32 = 0.33;

/** In square cells: the surface that a thinned centre stands for. */
const CUBE_AREA: f32 = 4;

/** For four places: two directions along each one's plane, and the side that each was seen from, or 0. */
@unmanaged
class Frames {
  ux: v128;
  uy: v128;
  uz: v128;
  vx: v128;
  vy: v128;
  vz: v128;
  side: v128;
  /** Of the neighbours that count. */
  weight: v128;
}
const frames = changetype<Frames>(memory.data(offsetof<Frames>(), 16));
let observations: usize = 0;
/** Those of the four places in hand. */
let radii = all(0);

/** Whether its direction tells which side it was seen from. */
function isSided(centre: Centre): bool {
  return centre.kind === TO_SENSOR || (centre.kind === GIVEN && !tile.distrustsGiven);
}

function cosinesOf(centre: Centre): v128 {
  return dot(centre.allNx, centre.allNy, centre.allNz, shapes.planeX, shapes.planeY, shapes.planeZ);
}

/** A single normal may be all noise, so a centre goes by its own only where there are two sheets to choose from. */
function findSides(lanes: i32): void {
  let lean = all(0);
  let total = all(1e-9);
  for (let index = 0; index < selectedCount; index++) {
    const other = selectedAt(index);
    if (!isSided(other)) continue;
    const dx = offsetX(other);
    const dy = offsetY(other);
    const dz = offsetZ(other);
    const vote = mul(larger(sub(mul(radii, radii), dot(dx, dy, dz, dx, dy, dz)), all(0)), cosinesOf(other));
    lean = add(lean, vote);
    total = add(total, f32x4.abs(vote));
  }
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(lane);
    const majority = laneOf(lean, lane) / laneOf(total, lane);
    const side = abs(majority) > 1 - 2 * SECOND_SHEET ? majority : laneOf(cosinesOf(centre), lane);
    setFloat(changetype<usize>(frames) + offsetof<Frames>('side'), lane, isSided(centre) ? copysign<f32>(1, side) : 0);
  }
}

function findTangents(): void {
  for (let lane = 0; lane < 4; lane++) {
    const normal = planeIn(lane);
    const u = unit(cross(normal, abs(f32x4.extract_lane(normal, 0)) < 0.7 ? f32x4(1, 0, 0, 0) : f32x4(0, 1, 0, 0)));
    const v = cross(normal, u);
    for (let axis = 0; axis < 3; axis++) {
      setFloat(changetype<usize>(frames), 4 * axis + lane, laneOf(u, axis));
      setFloat(changetype<usize>(frames), 12 + 4 * axis + lane, laneOf(v, axis));
    }
  }
}

/** Lists the neighbours in each place's frame, and returns how many there are. */
function observe(lanes: i32): i32 {
  const scale = f32x4.div(all(1), radii);
  let count = 0;
  let total = all(0);
  for (let index = 0; index < selectedCount && count < MOST_OBSERVATIONS; index++) {
    const other = selectedAt(index);
    const dx = mul(offsetX(other), scale);
    const dy = mul(offsetY(other), scale);
    const dz = mul(offsetZ(other), scale);
    let counts = f32x4.lt(dot(dx, dy, dz, dx, dy, dz), all(1));
    if (isSided(other)) counts = v128.and(counts, f32x4.gt(mul(cosinesOf(other), frames.side), all(OTHER_SIDE)));
    if ((i32x4.bitmask(counts) & ((1 << lanes) - 1)) === 0) continue;
    const point = observationAt(observations, count++);
    point.u = dot(dx, dy, dz, frames.ux, frames.uy, frames.uz);
    point.v = dot(dx, dy, dz, frames.vx, frames.vy, frames.vz);
    point.height = dot(dx, dy, dz, shapes.planeX, shapes.planeY, shapes.planeZ);
    const fade = sub(all(1), addProduct(mul(point.u, point.u), point.v, point.v));
    point.weight = v128.and(mul(mul(fade, fade), all(massOf(other))), counts);
    point.residual = all(0);
    total = add(total, point.weight);
  }
  frames.weight = total;
  return count;
}

function appendThinned(brick: Brick, centre: Centre, lane: i32): void {
  const radius = laneOf(radii, lane);
  const height = laneOf(coefficient(0), lane);
  const isFitted =
    laneOf(frames.weight, lane) > LEAST_WEIGHT && laneOf(shapes.spread, lane) > LEAST_SPREAD && abs(height) < FARTHEST;
  let normal = centre.normal();
  if (isFitted && centre.kind === GIVEN) {
    const alongU = mul(vectorIn(frames.ux, frames.uy, frames.uz, lane), all(laneOf(coefficient(1), lane)));
    const alongV = mul(vectorIn(frames.vx, frames.vy, frames.vz, lane), all(laneOf(coefficient(2), lane)));
    const side = isSided(centre) ? mul(planeIn(lane), all(laneOf(frames.side, lane))) : normal;
    normal = facing(unit(sub(planeIn(lane), add(alongU, alongV))), side);
  }
  const row = appendFitted(
    brick,
    centre,
    addProduct(centre.place(), planeIn(lane), all(isFitted ? height * radius : 0)),
    normal,
    givenSideOf(centre),
  );
  const density = (laneOf(frames.weight, lane) * 3) / (Mathf.PI * radius * radius);
  store<u8>(fitted.points + row, i32(min<f32>(ceil(CUBE_AREA * density), 255)));
}

let brickInHand: Brick = changetype<Brick>(0);

function thinFour(lanes: i32, _tier: i32): void {
  radii = radiiAt(v128.load(queryX), v128.load(queryY), v128.load(queryZ));
  narrowSelection(v128.load(queryX), v128.load(queryY), v128.load(queryZ), widestRadius);
  weighWithin(radii);
  measureShapes();
  fitPlanes();
  findSides(lanes);
  for (let lane = lanes; lane < 4; lane++)
    setFloat(changetype<usize>(frames) + offsetof<Frames>('side'), lane, laneOf(frames.side, 0));
  findTangents();
  const count = observe(lanes);
  fitQuadrics(observations, count, mul(larger(shapes.roughness, all(0)), all(DISC_VARIANCE)));
  for (let lane = 0; lane < lanes; lane++) appendThinned(brickInHand, ownerAt<Centre>(lane), lane);
}

function thinAcross(brick: Brick): void {
  brickInHand = brick;
  for (let index = brick.first; index < brick.end; index++) if (isLeader(centreAt(index))) askFor(centreAt(index));
  serveQueries(brick, 0, widestRadius, thinFour, 2);
}

function thinToHeights(brick: Brick): void {
  sumColumns(brick);
  for (let index = brick.first; index < brick.end; index++) {
    const centre = centreAt(index);
    if (!isLeader(centre)) continue;
    appendFitted(
      brick,
      centre,
      f32x4(
        centre.x,
        centre.y,
        meanHeightAt(centre.x, centre.y, laneOf(radiiAt(centre.allX, centre.allY, centre.allZ), 0)),
        0,
      ),
      centre.normal(),
      givenSideOf(centre),
    );
  }
}

/** A centre's normal is the surface's where `known` is SIDE_AS_GIVEN, and the way to its sensor where that is SIDE_SURE. */
export function thinTile(): FittedArrays {
  makeCentres();
  chooseLeaders();
  for (let index = 0; index < centreCount; index++) centreAt(index).bulk = massOf(centreAt(index));
  reserveQueries(fullestBrick());
  reserveFitted();
  observations = takeScratch(usize(min(centreCount, MOST_OBSERVATIONS)) * offsetof<Observation>());
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!brick.has(SMOOTHING) || !tileHolds(brick.x, brick.y, brick.z)) continue;
    findRadii(brick);
    if (brick.has(HEIGHTS) && !tile.keepsOverhangs) thinToHeights(brick);
    else thinAcross(brick);
  }
  return fitted;
}
