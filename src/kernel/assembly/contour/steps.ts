// Moves four vertices a short way onto the surface that their centres describe, where those plainly describe one.

import { AERIAL, SMOOTHING } from '../../../core/kernel-constants';
import { BLURRED, Brick, traitsOf } from '../bricks';
import { normalX, normalY, normalZ, ownerAt, queryX, queryY, queryZ, tagAt } from '../queries';
import { tile } from '../tile';
import { add, addProduct, all, clamped, dot, floatAt, intAt, mul, ramps, setInt, smaller, sub } from '../vectors';
import { blend, findSteps, scatterOfSteps } from './blend';
import { Vertex } from './surface';

/** In voxels. Fitted normals are blurred, so their steps are less sure. */
const LONGEST_STEP: f32 = 0.3;
const LONGEST_FITTED_STEP: f32 = 0.15;
/** The steps of filling make no mesh that could fold, and their field bulges across the gaps. */
const LONGEST_STEP_IN_GAP: f32 = 1.5;
/** With this much weight, the centres have as much say in a vertex as the field. One a voxel away gives 0.04. */
const HALF_SAY: f32 = 0.01;
/** The agreement of the centres' normals over which their say goes from none to full, and that with the field's normal. */
const DISCORD: f32 = 0.85;
const ACCORD: f32 = 0.97;
const ASKEW: f32 = 0.7;
const ALONG: f32 = 0.9;
/** In voxels: the noise at which fitted centres lose half their say. The field evens noise out better than they do. */
const NOISE: f32 = 0.02;
/** With less, the sums are too near underflow to divide. */
const LEAST_WEIGHT: f32 = 1e-25;

const steps = memory.data(16, 16);
/** For each of four vertices: whether it steps at all, and whether its centres' normals are fitted to unsmoothed points. */
const stepping = memory.data(16, 16);
const unsure = memory.data(16, 16);

/** The traits of the brick in hand and of those at its lower sides, which hold the cells of its vertices. */
const traitsBehind = memory.data(8 * 4, 16);
let brickInHand = changetype<Brick>(0);
export let takesSteps = false;

/** The normals that are fitted to clean points from the air are too blurred to improve on the field. */
function isStepping(traits: i32): bool {
  return !tile.reachesIntoGaps && (traits & BLURRED) !== AERIAL;
}

export function beginSteps(brick: Brick): void {
  brickInHand = brick;
  takesSteps = false;
  for (let at = 0; at < 8; at++) {
    setInt(traitsBehind, at, traitsOf(brick.x - (at & 1), brick.y - ((at >> 1) & 1), brick.z - (at >> 2)));
    if (isStepping(intAt(traitsBehind, at))) takesSteps = true;
  }
}

function loadTraits(): void {
  for (let lane = 0; lane < 4; lane++) {
    const vertex = ownerAt<Vertex>(lane);
    const behindInPlan = i32(vertex.brickX < brickInHand.x) + 2 * i32(vertex.brickY < brickInHand.y);
    const traits = intAt(traitsBehind, behindInPlan + 4 * i32(vertex.brickZ < brickInHand.z));
    setInt(stepping, lane, i32(isStepping(traits) && tagAt(lane) === 0));
    setInt(unsure, lane, -i32(tile.hasFittedNormals && (traits & SMOOTHING) === 0));
  }
}

/** Turns the normals in hand towards the centres' by their say. Without any, they stay as they are. */
function turnNormals(say: v128): void {
  const hasSay = f32x4.gt(say, all(0));
  const rest = sub(all(1), say);
  const nx = addProduct(mul(v128.load(normalX), rest), blend.nx, say);
  const ny = addProduct(mul(v128.load(normalY), rest), blend.ny, say);
  const nz = addProduct(mul(v128.load(normalZ), rest), blend.nz, say);
  const scale = f32x4.div(all(1), f32x4.sqrt(dot(nx, ny, nz, nx, ny, nz)));
  v128.store(normalX, v128.bitselect(mul(nx, scale), v128.load(normalX), hasSay));
  v128.store(normalY, v128.bitselect(mul(ny, scale), v128.load(normalY), hasSay));
  v128.store(normalZ, v128.bitselect(mul(nz, scale), v128.load(normalZ), hasSay));
}

function stepsFor(say: v128, longest: v128): v128 {
  return v128.and(mul(clamped(blend.step, f32x4.neg(longest), longest), say), f32x4.gt(say, all(0)));
}

/** Shortens four steps along the normals, so that they keep to their cells along one axis. Otherwise the mesh could fold. */
function withinCells(step: v128, places: usize, normals: usize): v128 {
  const inCell = sub(v128.load(places), f32x4.floor(v128.load(places)));
  const move = mul(step, v128.load(normals));
  const room = v128.bitselect(sub(all(1), inCell), inCell, f32x4.gt(move, all(0)));
  return mul(step, smaller(all(1), f32x4.div(room, f32x4.abs(move))));
}

function moveVertex(lane: i32): void {
  const vertex = ownerAt<Vertex>(lane);
  vertex.nx = floatAt(normalX, lane);
  vertex.ny = floatAt(normalY, lane);
  vertex.nz = floatAt(normalZ, lane);
  vertex.x += vertex.nx * floatAt(steps, lane);
  vertex.y += vertex.ny * floatAt(steps, lane);
  vertex.z += vertex.nz * floatAt(steps, lane);
}

/** It needs the centres' weights. A vertex whose query is tagged stays. */
export function stepOntoSurface(lanes: i32): void {
  loadTraits();
  const isUnsure = v128.load(unsure);
  findSteps();
  const cosine = dot(blend.nx, blend.ny, blend.nz, v128.load(normalX), v128.load(normalY), v128.load(normalZ));
  const accord = mul(ramps(blend.agreement, DISCORD, ACCORD), ramps(cosine, ASKEW, ALONG));
  let say = mul(f32x4.div(blend.total, add(blend.total, all(HALF_SAY))), accord);
  if (v128.any_true(isUnsure))
    say = f32x4.div(say, addProduct(all(1), v128.and(scatterOfSteps(), isUnsure), all(1 / (NOISE * NOISE))));
  turnNormals(say);
  const step = stepsFor(say, v128.bitselect(all(LONGEST_FITTED_STEP), all(LONGEST_STEP), isUnsure));
  v128.store(steps, withinCells(withinCells(withinCells(step, queryX, normalX), queryY, normalY), queryZ, normalZ));
  for (let lane = 0; lane < lanes; lane++) if (intAt(stepping, lane) !== 0) moveVertex(lane);
}

/** For filling. It needs the centres' weights too. */
export function stepAcrossGap(lanes: i32): void {
  findSteps();
  const say = v128.and(all(1), v128.and(f32x4.gt(blend.total, all(LEAST_WEIGHT)), f32x4.gt(blend.agreement, all(0))));
  turnNormals(say);
  v128.store(steps, stepsFor(say, all(LONGEST_STEP_IN_GAP)));
  for (let lane = 0; lane < lanes; lane++) moveVertex(lane);
}
