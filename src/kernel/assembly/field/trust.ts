// Gives each centre of the pyramid its weight and its backing, from the finest tier up, and tells crowns from surfaces.

import { takeZeroedScratch } from '../arena';
import { BLURRED, Brick, brickCount, brickInOrder } from '../bricks';
import { CENTRE_BYTES, Centre, classAt, GROUND, HIGH_VEGETATION, tierEnd, tierStart } from '../centres';
import { AT_CREASE, FOLIAGE, GIVEN, MADE_UP } from '../gather';
import { STEPS } from '../lattice';
import { supportOf } from '../pyramid';
import { askFor, loadNormals, ownerAt, serveQueries } from '../queries';
import { laneOf, weighByNearness } from '../shapes';
import { distanceToTile, tile } from '../tile';
import { all, mul, setFloat } from '../vectors';
import { Findings, findings, judgeNarrow, judgeWide, LEFT_OVER, SILENT, SPARSE } from './backing';
import { company, companyRadius, mayBeAtCreases, weighCompany, weighCrowd } from './company';

/** Makes the backing about 1 in the middle of a surface, after subdividing. */
const BACKING_SCALE: f32 = 7;
/** Made-up points give way to real ones. */
const MADE_UP_SAY: f32 = 0.5;
/** Ground is a surface for sure, and the undergrowth just over it is not. */
const GROUND_SAY: f32 = 2;
/** Vegetation is a crown for sure, even where only its outermost leaves were seen. */
const VEGETATION_SAY: f32 = 1.6;
/** With more than this share of foliage among its neighbours, a centre is part of a crown. Eaves and clutter have less. */
const LEAFY: f32 = 0.7;
/** In the top tier's cells. Centres farther from the tile reach none of its nodes, and are only company. */
const FARTHEST_HEARD: f32 = 4;

/** What is found out about a merged centre. It waits here, since others have yet to look at the centre as it was. */
@unmanaged
class Verdict {
  say: f32;
  /** Sums over its parts, by their bulk. */
  need: f32;
  parts: f32;
  kind: i32;
}

let verdicts: usize = 0;
let firstMerged: usize = 0;
/** Of the brick in hand. */
let hasCreases = false;

function verdictOn(centre: Centre): Verdict {
  return changetype<Verdict>(
    verdicts + (changetype<usize>(centre) - firstMerged) / (CENTRE_BYTES / offsetof<Verdict>()),
  );
}

function needOf(centre: Centre): f32 {
  return verdictOn(centre).parts === 0 ? 1 : verdictOn(centre).need / verdictOn(centre).parts;
}

/** In whole steps, which add up alike in any order. */
function addNeed(centre: Centre, need: f32): void {
  verdictOn(centre.parent).need += nearest(centre.bulk * need * STEPS);
  verdictOn(centre.parent).parts += nearest(centre.bulk * STEPS);
}

function passVerdict(lane: i32, kind: i32, tier: i32): void {
  const centre = ownerAt<Centre>(lane);
  const isInCrown = kind === FOLIAGE;
  verdictOn(centre).kind = kind;
  verdictOn(centre).say = isInCrown ? 1 : laneOf(findings.say, lane);
  // A narrow support spreads the backing over less area than that of the company which shares it.
  const narrowing = companyRadius(tier) / supportOf(tier);
  centre.backing = isInCrown ? 0 : BACKING_SCALE * narrowing * narrowing * centre.bulk * laneOf(findings.backing, lane);
  // Two tiers make a crown.
  const leftByCrown: f32 = tier === tile.finestTier + 1 ? LEFT_OVER : 0;
  if (tier < tile.topTier) addNeed(centre, isInCrown ? leftByCrown : laneOf(findings.needLeft, lane));
}

function judgeFour(lanes: i32, tier: i32): void {
  const isWide = tier > tile.finestTier + 1;
  let foliage = 0;
  let ground = 0;
  for (let lane = 0; lane < 4; lane++) {
    setFloat(changetype<usize>(findings) + offsetof<Findings>('need'), lane, needOf(ownerAt<Centre>(lane)));
    setFloat(changetype<usize>(findings) + offsetof<Findings>('bulk'), lane, ownerAt<Centre>(lane).bulk);
    foliage |= i32(ownerAt<Centre>(lane).kind === FOLIAGE) << lane;
    ground |= i32(tile.hasClasses && classAt(ownerAt<Centre>(lane)) === GROUND) << lane;
  }
  weighByNearness(companyRadius(tier));
  weighCrowd();
  let inCrown = i32x4.bitmask(f32x4.gt(company.foliage, mul(company.crowd, all(LEAFY))));
  let creased = 0;
  if ((inCrown & foliage) !== 15) {
    loadNormals(offsetof<Centre>('nx'));
    if (hasCreases && !isWide) creased = mayBeAtCreases();
    weighCompany(tier);
    if (isWide) judgeWide(tier);
    else judgeNarrow();
    // The ground under a shrub has company enough of its own.
    inCrown &= foliage | (~ground & i32x4.bitmask(f32x4.lt(findings.adequacy, all(0.5))));
  }
  for (let lane = 0; lane < lanes; lane++)
    passVerdict(lane, (inCrown >> lane) & 1 ? FOLIAGE : (creased >> lane) & 1 ? AT_CREASE : GIVEN, tier);
}

function judgeTier(brick: Brick, tier: i32): void {
  const farthest = FARTHEST_HEARD * f32(1 << tile.topTier);
  for (let at = tierStart(brick, tier), end = tierEnd(brick, tier); at < end; at += CENTRE_BYTES) {
    const centre = changetype<Centre>(at);
    if (distanceToTile(brick, centre.x, centre.y, centre.z) > farthest) continue;
    if (needOf(centre) > SILENT) askFor(centre);
    else if (tier < tile.topTier) addNeed(centre, 0);
  }
  hasCreases = !brick.has(BLURRED);
  serveQueries(brick, tier, f32(2 << tier), judgeFour);
}

function ownSayOf(centre: Centre): f32 {
  if (centre.kind === MADE_UP) return MADE_UP_SAY;
  const label: u8 = tile.hasClasses ? classAt(centre) : 0;
  return label === GROUND ? GROUND_SAY : label === HIGH_VEGETATION ? VEGETATION_SAY : 1;
}

/** The finest tier has too few neighbours to tell, so its centres take their parents' verdicts. */
function weighBrick(brick: Brick): void {
  for (let tier = tile.topTier; tier >= 0; tier--) {
    for (let at = tierStart(brick, tier), end = tierEnd(brick, tier); at < end; at += CENTRE_BYTES) {
      const centre = changetype<Centre>(at);
      let judged = centre;
      for (let up = tier; up <= tile.finestTier; up++) judged = judged.parent;
      const verdict = verdictOn(judged);
      centre.weight = verdict.say * centre.bulk * ownSayOf(centre);
      if (centre.kind !== MADE_UP) centre.kind = u8(verdict.kind);
      // Among dense points, a vertex that only a wide tier reaches is in a hole.
      if (tier > tile.finestTier + 1 && centre.kind !== FOLIAGE && needOf(centre) < SPARSE) centre.kind = u8(MADE_UP);
    }
  }
}

export function judgeCentres(): void {
  if (brickCount === 0) return;
  firstMerged = tierStart(brickInOrder(0), 1);
  const merged = (tierEnd(brickInOrder(brickCount - 1), tile.topTier) - firstMerged) / CENTRE_BYTES;
  verdicts = takeZeroedScratch(merged * offsetof<Verdict>());
  for (let rank = 0; rank < brickCount; rank++)
    for (let tier = tile.finestTier + 1; tier <= tile.topTier; tier++) judgeTier(brickInOrder(rank), tier);
  for (let rank = 0; rank < brickCount; rank++) weighBrick(brickInOrder(rank));
}
