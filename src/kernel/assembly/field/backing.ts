// What their company says of four merged centres. With too little, a centre has no say in the field. With enough, spread
// over a plane, it backs the surface round it. Its backing is its share of its neighbours, so theirs sums to about 1 on a
// surface of any density, and falls off beyond the rim.

import { distancesToMean, measureShapes, shapes } from '../shapes';
import { tile } from '../tile';
import { add, addProduct, all, larger, mul, ramps, sub } from '../vectors';
import { company, companyRadius, measureMisfit, weighSparseCompany } from './company';

// Company is in bulk, a centre's own included. A plane with a point in each cell gives 10, and a dense one 20.
/** Over which a centre goes from no say to a full one. */
const ALONE: f32 = 1.5;
const ATTENDED: f32 = 3;
/** Over which it goes from no backing to all of it. */
const FEW: f32 = 4;
const ENOUGH: f32 = 8;
/** Over which its tier goes from leaving gaps in a random sample to leaving none. No single row has as much. */
const GAPPY: f32 = 6;
const GAPLESS: f32 = 13;

/** The spread over which backing goes from none to full. A row has 0, the half disc at a rim 0.17, and a disc 0.25. */
const ROW: f32 = 0.07;
const HALF_DISC: f32 = 0.14;
/** In square supports, the variance over which a wide tier's does. A disc has 0.33 and half a disc 0.22. A small patch must not grow. */
const HUDDLED: f32 = 0.1;
const SPREAD_OUT: f32 = 0.18;
/** The misfit over which a wide tier's ends again. A sphere has none, and strewn points have 0.08 and more. */
const SMOOTH: f32 = 0.025;
const STREWN: f32 = 0.06;
/** On the first tier that backs, a lesser crowd counts as this, so that a few points back only a little. */
const LEAST_CROWD: f32 = 10;

/** A centre's need is 1 at first. This share of it is left to the next tier when its own leaves no gaps. */
export const LEFT_OVER: f32 = 0.7;
/** Above this need a centre is sparse, and spans the gaps round it. */
export const SPARSE: f32 = 0.8;
/** Below that it only closes holes, and below this, which takes two tiers, it is silent. */
const HEARD: f32 = 0.6;
export const SILENT: f32 = 0.52;

/** In supports: how far its company's mean lies from a centre beside a hole, and from one at a rim. */
const BESIDE_HOLE: f32 = 0.1;
const AT_RIM: f32 = 0.3;
/** The share of its backing that a sparse centre keeps at a rim. With all of it, the surface would run on for half a gap. */
const ON_RIM: f32 = 0.6;
/** How much the neighbours on other faces take from closing and from spanning. With less, sheets grow out of clutter. */
const CROWDING_OUT_CLOSING: f32 = 0.6;
const CROWDING_OUT_SPANNING: f32 = 0.3;
/** The least share of a sparse centre's company that is taken to be sparse too. */
const LEAST_SPARSE_SHARE: f32 = 0.3;
/** No tier closes the top one's gaps, so it closes by this much more where over that share of the crowd is company. */
const TOP_CLOSING: f32 = 1.2;
const ONE_SURFACE: f32 = 0.85;

/** The crowd, in companies, over which a centre goes from lying on a lone face to one of two. */
const ONE_FACE: f32 = 1.1;
const TWO_FACES: f32 = 1.5;
/** What is added to its say then. Coarser tiers would swell a thin wall. */
const THIN_SAY: f32 = 4;
/** What is added to that of a sparse centre. In its gaps it must outweigh a dense surface close by. */
const SPARSE_SAY: f32 = 10;

@unmanaged
export class Findings {
  // These two are given.
  bulk: v128;
  need: v128;
  /** From 0 to 1: how well the company spans a surface. */
  adequacy: v128;
  say: v128;
  /** For each unit of the centre's bulk. */
  backing: v128;
  needLeft: v128;
}

export const findings = changetype<Findings>(memory.data(offsetof<Findings>(), 16));

function spansPlane(): v128 {
  return mul(ramps(company.total, FEW, ENOUGH), ramps(shapes.spread, ROW, HALF_DISC));
}

function conclude(addedSay: v128): void {
  const served = mul(findings.adequacy, ramps(company.total, GAPPY, GAPLESS));
  findings.needLeft = mul(findings.need, addProduct(all(1), served, all(LEFT_OVER - 1)));
  findings.say = mul(ramps(company.total, ALONE, ATTENDED), add(all(1), addedSay));
}

/** For the tier above the finest, which decides where a dense surface ends. It needs the company's weights. */
export function judgeNarrow(): void {
  const isPlenty = f32x4.gt(company.total, all(GAPLESS));
  if (!i32x4.all_true(isPlenty)) measureShapes();
  findings.adequacy = v128.bitselect(all(1), spansPlane(), isPlenty);
  findings.backing = f32x4.div(findings.adequacy, larger(company.crowd, all(LEAST_CROWD)));
  const isOneOfTwo = ramps(f32x4.div(company.crowd, company.total), ONE_FACE, TWO_FACES);
  // A stray just over a surface can have as much company, but it merges no others.
  const isOnFullFace = mul(ramps(company.total, ENOUGH, GAPLESS), ramps(findings.bulk, 1, Mathf.SQRT2));
  conclude(mul(mul(isOnFullFace, isOneOfTwo), all(THIN_SAY)));
}

/** Only centres with company on all sides close holes, so rims stay where a finer tier put them. */
function closingOn(tier: i32, enclosure: v128): v128 {
  const others = sub(company.crowd, company.total);
  const strength = mul(enclosure, ramps(findings.need, SILENT, HEARD));
  const share = f32x4.div(strength, addProduct(company.total, others, all(CROWDING_OUT_CLOSING)));
  // Small holes close in clutter too.
  if (tier === tile.finestTier + 2)
    return mul(share, larger(findings.adequacy, ramps(company.crowd, LEAST_CROWD, 2 * LEAST_CROWD)));
  const isPlain = ramps(f32x4.div(company.total, company.crowd), ONE_SURFACE, 1);
  return mul(mul(share, findings.adequacy), addProduct(all(1), isPlain, all(TOP_CLOSING)));
}

/** For the tiers above that. It needs the company's weights too. */
export function judgeWide(tier: i32): void {
  measureShapes();
  findings.adequacy = mul(spansPlane(), ramps(measureMisfit(), STREWN, SMOOTH));
  const sparseness = mul(findings.adequacy, ramps(findings.need, SPARSE, 1));
  const enclosure = ramps(f32x4.div(distancesToMean(), all(companyRadius(tier))), AT_RIM, BESIDE_HOLE);
  // Dense neighbours span nothing here, so the sparse ones beside them make up for that.
  const sparseCompany = larger(weighSparseCompany(), mul(company.total, all(LEAST_SPARSE_SHARE)));
  const sharers = addProduct(sparseCompany, sub(company.crowd, company.total), all(CROWDING_OUT_SPANNING));
  const spanning = f32x4.div(mul(sparseness, addProduct(all(ON_RIM), enclosure, all(1 - ON_RIM))), sharers);
  const extent = ramps(f32x4.div(shapes.variance, all(companyRadius(tier) * companyRadius(tier))), HUDDLED, SPREAD_OUT);
  findings.backing = mul(extent, larger(spanning, closingOn(tier, enclosure)));
  conclude(mul(sparseness, all(SPARSE_SAY)));
}
