// Gives each centre a support and a weight. A centre with too few neighbours widens its support
// until it holds enough, so that neither the gaps of a random sample nor a thinning scan leave holes.

import { marginTooNarrow } from './arena';
import { distanceToBricks } from './around';
import { Brick, brickCount, brickInOrder } from './bricks';
import { Centre, centreAt, UNSETTLED } from './centres';
import { MADE_UP } from './gather';
import { APRON } from './lattice';
import { isLeader } from './leaders';
import { ENOUGH, isOutlier, limitOf, settleCentres, spansSurface } from './neighbourhood';
import { ownerAt } from './queries';
import { laneOf, meanIn, measureBending, measureShapes, planeIn, shapes } from './shapes';
import { distanceToTile, heldAround, tile } from './tile';
import { inner, ramp } from './vectors';

/** Of a wide support, as a share of its width. */
const THICKNESS: f32 = 0.33;
/** Normals that turn more than this describe no surface. */
const RANDOM_BENDING: f32 = 0.38;
/** The bending over which a support goes from not widened to fully widened at a crease. A square edge has 0.5. */
const SLIGHT_CREASE: f32 = 0.09;
const FULL_CREASE: f32 = 0.25;
/** The full widening there, for normals that jump at a crease and for those that turn gradually. */
const CREASE_WIDENING: f32 = 0.8;
const ROUNDED_WIDENING: f32 = 0.3;
/** The share of that which a centre gets whose support is wide already. */
const SPARSE_AT_CREASE: f32 = 0.25;
/** In base supports: the radii over which a sparse centre's support goes from not widened to fully widened. */
const SPARSE: f32 = 1.1;
const VERY_SPARSE: f32 = 1.8;
const SPARSE_WIDENING: f32 = 0.6;
/** The bending at which a lens has thickened into a ball. */
const BALL_BENDING: f32 = 0.06;
/** Normals that stand across a centre's own by more than chance would show that it is the odd one. */
const CROSSWISE_BENDING: f32 = 0.7;
/** What a very sparse centre must meet: its height over its neighbours in radii, the cosine to their plane, their roughness. */
const OFF_PLANE: f32 = 0.15;
const ALONG_PLANE: f32 = 0.8;
const MOST_ROUGHNESS: f32 = 0.06;
/** A centre with less company than this is alone, and with more bending than that it stands across its neighbours. */
const NO_COMPANY: f32 = 0.01;
const ACROSS_BENDING: f32 = 0.3;
/** Made-up points give way to real ones. */
const MADE_UP_WEIGHT: f32 = 0.5;

function settle(brick: Brick, centre: Centre, radius: f32, bend: f32): void {
  // Where one face of a crease has a gap, the other's plane would run on as a torn flange. Wider supports even that out.
  const atCrease = ramp(bend, SLIGHT_CREASE, FULL_CREASE) * (tile.hasCreases ? CREASE_WIDENING : ROUNDED_WIDENING);
  // Twelve neighbours bound the spacing, but closing every gap of a sparse random sample takes more.
  const inGaps = ramp(radius / tile.support, SPARSE, VERY_SPARSE) * SPARSE_WIDENING;
  // Both faces get about the same width, or the sparser one would reach past the other.
  const evened = max(atCrease * tile.support + tile.support - radius, atCrease * radius * SPARSE_AT_CREASE) / radius;
  const widening = tile.hasCreases ? max(evened, inGaps * (1 - atCrease / CREASE_WIDENING)) : max(atCrease, inGaps);
  const support = widening === 0 ? radius : min(radius * (1 + widening), limitOf(brick, centre));
  centre.setSupport(support);
  // A wide ball would reach other surfaces, and leave ghost sheets where their signs meet. A lens does not.
  // Where measured normals show a bend, lenses would stick out of each other, so they are thicker.
  const thickness =
    THICKNESS + (tile.hasFittedNormals && !tile.hasCreases ? 0 : ramp(bend, 0, BALL_BENDING) * (1 - THICKNESS));
  const flatness = radius / max(tile.support, thickness * radius);
  centre.flattening = flatness * flatness - 1;
  // Wide supports fill gaps; they must not blur the detail that narrow ones hold.
  const say = centre.kind === MADE_UP ? MADE_UP_WEIGHT : f32(1);
  centre.weight = (say * tile.support * tile.support) / (radius * radius);
  if (support > brick.widest) brick.widest = support;
}

function settleWide(brick: Brick, centre: Centre, lane: i32, radius: f32): void {
  const crowding = laneOf(shapes.crowding, lane);
  if (!spansSurface(lane)) {
    if (radius < limitOf(brick, centre)) return;
    // A pole or a wire keeps the base support.
    if ((crowding >= ENOUGH && laneOf(shapes.bending, lane) < RANDOM_BENDING) || radius < tile.widestSupport)
      settle(brick, centre, tile.support, 0);
    else centre.drop();
  } else if (
    isOutlier(lane, radius, tile.hasCreases && laneOf(shapes.company, lane) > NO_COMPANY) ||
    !followsNeighbours(centre, lane, radius)
  ) {
    centre.drop();
  } else {
    settle(brick, centre, max(radius / 2, radius * sqrt(ENOUGH / crowding)), laneOf(shapes.bending, lane));
  }
}

/** A sparse centre is trusted if its neighbours lie in its plane and share its direction. */
function followsNeighbours(centre: Centre, lane: i32, radius: f32): bool {
  if (radius <= 2 * tile.support) return tile.hasFittedNormals || laneOf(shapes.bending, lane) < CROSSWISE_BENDING;
  const liesInPlane =
    abs(inner(centre.normal(), meanIn(lane))) < OFF_PLANE * radius &&
    abs(inner(centre.normal(), planeIn(lane))) > ALONG_PLANE;
  return (
    liesInPlane && laneOf(shapes.bending, lane) < RANDOM_BENDING && laneOf(shapes.roughness, lane) < MOST_ROUGHNESS
  );
}

function settleFour(place: i32, lanes: i32, radius: f32, brick: Brick): void {
  const isBase = radius === tile.support;
  measureBending(place, lanes, radius);
  if (!isBase) measureShapes(place, radius);
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(place + lane);
    if (!isBase && distanceToTile(brick, centre.x, centre.y, centre.z) + radius >= f32(tile.margin)) marginTooNarrow();
    const isCrowded = laneOf(shapes.crowding, lane) >= ENOUGH;
    const bend = laneOf(shapes.bending, lane);
    // A measured normal that no neighbour shares is an outlier's, if it stands across theirs.
    const isAlone = isCrowded && !tile.hasFittedNormals && laneOf(shapes.company, lane) < NO_COMPANY;
    if (isAlone && bend > ACROSS_BENDING) centre.drop();
    else if (!isBase) settleWide(brick, centre, lane, radius);
    else if (isCrowded) settle(brick, centre, radius, isAlone ? 0 : bend);
  }
}

export function fitSupports(): void {
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    const held = heldAround(brick);
    for (let index = brick.first; index < brick.end; index++) {
      const centre = centreAt(index);
      if (tile.usesLeaders && !isLeader(centre)) continue;
      const toHeld = distanceToBricks(held, centre.x, centre.y, centre.z);
      const gap = max(toHeld, distanceToTile(brick, centre.x, centre.y, centre.z)) - f32(APRON);
      // The others are only there to be counted: no support of theirs could reach the tile.
      if (gap < tile.support || (gap < tile.widestSupport && gap < limitOf(brick, centre))) centre.weight = UNSETTLED;
    }
  }
  settleCentres(settleFour);
}
