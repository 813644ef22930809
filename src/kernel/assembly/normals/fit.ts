// Fits a plane round each centre, and takes its normal where the points brought none.

import { HEIGHTS, PROPAGATES, UNDERLAID_LEAF, UNDERLAY } from '../../../core/kernel-constants';
import { takeZeroedScratch } from '../arena';
import { rolesOf } from '../around';
import { BLURRED, Brick, brickCount, brickInOrder } from '../bricks';
import { Centre, centreAt, centreCount, classAt, GROUND, HIGH_VEGETATION, UNSETTLED } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { supportOf } from '../pyramid';
import { askFor, deferQuery, ownerAt, serveQueries } from '../queries';
import { fitPlanes, laneOf, meanIn, measureShapes, planeIn, shapes, weighByNearness } from '../shapes';
import { tile } from '../tile';
import { addProduct, all, facing, inner, lengthOf, mul, unit } from '../vectors';
import { isOutlier, isSparse, lastTierOf, spansSurface } from './neighbourhood';

/** What the fit found out about a centre, and what the later steps add. */
@unmanaged
export class Fit {
  /** Kept apart until all are fitted, because fits read their neighbours' given normals. */
  normal: v128;
  /** The way to its sensor, if it has one. */
  beam: v128;
  /** The radius that it took. */
  radius: f32;
  roughness: f32;
  /** Whether its normal's side is decided. */
  isOriented: bool;
  isDoubtful: bool;
  isFoliage: bool;
  isSparse: bool;
  /** Whether it lies at an edge, and has taken the plane of its face. */
  isOnFace: bool;
  /** The links between it and its group's flood. */
  hops: u8;

  /** Within its brick, from 1. */
  group: i32;
  /** 1 or −1: what makes its normal agree with its group. */
  side: f32;
  /** How far it moves along its normal, onto its face. */
  rise: f32;
}

/** A square crease is a little smoother than this. */
const ROUGH: f32 = 0.066;
const SMOOTH: f32 = 0.025;
/** A sparse part of a real surface is at least this smooth, since its noise is small beside its spacing. */
const FLAT: f32 = 0.004;
/** Close up, folds and crevices are common and foliage is not, so it takes more to suspect it than from the air. */
const VERY_ROUGH: f32 = 0.09;

/** A doubtful normal with a lower cosine to a smooth plane's gives way to that. */
const ALONG: f32 = 0.95;

/** How far the normal of foliage leans towards its sensor, or from the air, upward. */
const TOWARDS_SENSOR: f32 = 0.3;
const TOWARDS_SKY: f32 = 0.08;
/** The sine of the least angle at which a beam still returns from a surface: a street 70 m from a car's roof. */
export const GRAZING: f32 = 0.025;
const SHALLOW: f32 = 0.2;
/** A plane with as much noise as a voxel of frames is chosen for, and in voxels, how far a centre may move onto it. */
const NOISY_PLANE: f32 = 0.05;
const MOST_RISE: f32 = 0.7;

let fits: usize = 0;
let brickInHand: Brick = changetype<Brick>(0);

export function fitAt(index: i32): Fit {
  return changetype<Fit>(fits + <usize>index * offsetof<Fit>());
}

function isFromAbove(centre: Centre): bool {
  return !brickInHand.has(PROPAGATES) && centre.kind !== TO_SENSOR;
}

/** Foliage has no plane. It faces away from the mass of points, which counts only where there is too little for a crown. */
function fitFoliage(centre: Centre, lane: i32, radius: f32): void {
  fitAt(centre.index).isOriented = true;
  const outward = mul(meanIn(lane), all(-1 / radius));
  // In the corner of a room, away from the mass is also away from the sensor, and what a sensor saw faces it.
  const seen = addProduct(facing(outward, centre.normal()), centre.normal(), all(TOWARDS_SENSOR));
  let normal = centre.kind === TO_SENSOR ? seen : outward;
  if (isFromAbove(centre)) {
    // From the air it has no underside.
    normal = f32x4.replace_lane(normal, 2, max<f32>(f32x4.extract_lane(outward, 2), 0) + TOWARDS_SKY);
  }
  fitAt(centre.index).normal = unit(normal);
  if (radius > 4 * tile.support && centre.kind !== TO_SENSOR && !tile.keepsAll) centre.drop();
}

function fitPlane(centre: Centre, lane: i32, radius: f32): void {
  const fit = fitAt(centre.index);
  fit.roughness = laneOf(shapes.roughness, lane);
  fit.normal = fit.beam = centre.normal();
  fit.isOriented = centre.kind === TO_SENSOR || (centre.kind === GIVEN && !tile.distrustsGiven);
  fit.radius = radius;
  const isAskew = tile.distrustsGiven && fit.roughness < SMOOTH && abs(inner(planeIn(lane), centre.normal())) < ALONG;
  if (centre.kind !== GIVEN || isAskew) fit.normal = facing(planeIn(lane), centre.normal());
  if (tile.flattens && radius === tile.support && fit.roughness < NOISY_PLANE)
    fit.rise = max(-MOST_RISE, min(MOST_RISE, inner(meanIn(lane), fit.normal)));
}

/** A beam that straddles an edge returns a range between the two surfaces. Such points make a sheet that runs along the beams. */
function isMixedPixel(brick: Brick, centre: Centre, lane: i32, radius: f32): bool {
  const cosine: f32 = spansSurface(lane) ? abs(inner(planeIn(lane), centre.normal())) : 1;
  if (cosine < GRAZING) return true;
  if (tile.roles === 0) return false;
  const roughness = laneOf(shapes.roughness, lane);
  // An underlay also gets the mixed pixels of the dense scan that it lies under.
  if (rolesOf(0, brick.x, brick.y, brick.z) & UNDERLAY && cosine < SHALLOW) return true;
  // Near either surface, their plane is uncertain. Where the level suits the surfaces, little else is sparse and not flat.
  if (!fitAt(centre.index).isSparse || roughness <= FLAT) return false;
  return radius > 2 * tile.support || cosine < GRAZING + 2 * sqrt(roughness);
}

function fitCentre(brick: Brick, centre: Centre, lane: i32, tier: i32): void {
  const radius = supportOf(tier);
  const fit = fitAt(centre.index);
  const roughness = laneOf(shapes.roughness, lane);
  const isFirst = radius === tile.support;
  const label: u8 = tile.hasClasses ? classAt(centre) : 0;
  const isLast = tier !== tile.finestTier && tier >= lastTierOf(brick, centre);

  if (!spansSurface(lane) && !isLast && !fit.isDoubtful) return;
  if (!fit.isDoubtful) fitPlane(centre, lane, radius);
  // A handful of leaves can lie in a plane by chance, so a rough fit is checked at twice the radius.
  if (isFirst && !isLast && centre.kind !== GIVEN && roughness > (isFromAbove(centre) ? SMOOTH : VERY_ROUGH)) {
    fit.isDoubtful = true;
    return;
  }
  centre.weight = 1;
  fit.isSparse = isSparse(brick, centre);
  if (centre.kind === TO_SENSOR && !tile.keepsAll && isMixedPixel(brick, centre, lane, radius)) centre.drop();
  if (label === GROUND && isFromAbove(centre) && centre.kind !== GIVEN) {
    // Under a canopy, most of its neighbours are leaves.
    if (fit.roughness > SMOOTH || !spansSurface(lane)) fit.normal = f32x4(0, 0, 1, 0);
    return;
  }
  if (label === HIGH_VEGETATION && centre.kind !== GIVEN && spansSurface(lane)) {
    fit.isFoliage = true;
    fitFoliage(centre, lane, radius);
    return;
  }
  if (isFirst) return;
  // The underlay has this point with a normal that means something.
  if (!spansSurface(lane) && tile.roles !== 0 && rolesOf(0, brick.x, brick.y, brick.z) & UNDERLAID_LEAF) centre.drop();
  // A thick band is dense, so what is very sparse beside it has strayed from it.
  if (brick.has(HEIGHTS) && radius > 2 * tile.support && !tile.keepsAll) centre.drop();
  fit.isFoliage =
    centre.kind !== GIVEN &&
    !brick.has(HEIGHTS) &&
    roughness > (fit.isDoubtful && !isFromAbove(centre) ? VERY_ROUGH : ROUGH) &&
    spansSurface(lane);
  if (fit.isFoliage) fitFoliage(centre, lane, radius);
  else if (!fit.isDoubtful && !tile.keepsAll && !brick.has(HEIGHTS) && isOutlier(lane, radius, !brick.has(BLURRED)))
    centre.drop();
}

function fitFour(lanes: i32, tier: i32): void {
  weighByNearness(supportOf(tier));
  measureShapes();
  fitPlanes();
  for (let lane = 0; lane < lanes; lane++) {
    fitCentre(brickInHand, ownerAt<Centre>(lane), lane, tier);
    if (ownerAt<Centre>(lane).weight === UNSETTLED) deferQuery(lane);
  }
}

/** A first stencil of 4³ cells costs half of one of 6³. Its normals are too uneven only for votes on sides. */
function reachOn(tier: i32): f32 {
  return f32((tier === tile.finestTier && !brickInHand.has(PROPAGATES) ? 1 : 2) << tier);
}

/** Fits each unsettled centre on the finest tier whose centres round it span a surface. */
export function fitNormals(): void {
  fits = takeZeroedScratch(<usize>centreCount * offsetof<Fit>());
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    brickInHand = brick;
    for (let index = brick.first; index < brick.end; index++)
      if (centreAt(index).weight === UNSETTLED) askFor(centreAt(index));
    for (let tier = tile.finestTier; tier <= tile.topTier; tier++) serveQueries(brick, tier, reachOn(tier), fitFour);
  }
  for (let index = 0; index < centreCount; index++) {
    if (lengthOf(fitAt(index).normal) > 0) centreAt(index).setNormal(fitAt(index).normal);
  }
}
