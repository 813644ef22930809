// Turns a block's sums into the field. Where a tier's centres are dense that is their closed form, and where they are few
// the field f′ of the tier above speaks:   f = (Σ w n·(x − p) + ε f′) / (Σ w + ε).

import { tile } from '../tile';
import { add, addAt, addProduct, all, clamped, lanesAt, larger, mul, smaller, sub } from '../vectors';
import { BACKED, BACKING, hasLeaves, LAYER_BYTES, LEAVES, ROW_BYTES, VALUE, WEIGHT } from './grid';
import { BLOCK_BYTES, subdivide } from './subdivide';

/** ε. The centres of a dense surface sum to about 2.3 on it, and to 0.7 a cell away. */
const PRIOR: f32 = 0.5;
/** Above a wide tier only sparse centres speak, so mostly there is no field to fall back on. Above the top one there is none. */
const WIDE_PRIOR: f32 = 0.03;
const TOP_PRIOR: f32 = 1e-6;
/** In cells. A greater distance from a coarse surface would outweigh a thin thing that only the finer tier sees. */
const FARTHEST_PRIOR: f32 = 3;
/** The finest tier's centres back the nodes where their weights reach this, whatever their company. */
const BACKING_WEIGHT: f32 = 0.65;
const BACKING_WEIGHT_IN_GAPS: f32 = 0.002;

/** The density of foliage at a crown's surface, and the share in it of the next coarser tier's. A dense crown has twice that. */
const CROWN: f32 = 3.8;
const COARSER_LEAVES: f32 = 0.6;
/** That share holds a sparse crown together. With more than this it would only swell a dense one. */
const MOST_AROUND: f32 = 2.2;
/** The weight of a crown in the field, from its surface inward. */
const CROWN_WEIGHT: f32 = 2;

const prior = memory.data(BLOCK_BYTES, 16);
const priorBacking = memory.data(BLOCK_BYTES, 16);

function rowIn(corner: usize, row: i32): usize {
  return corner + usize(row >> 2) * LAYER_BYTES + usize(row & 3) * ROW_BYTES;
}

function takeFromAbove(channel: usize, tier: i32, into: usize): void {
  if (tier === tile.topTier) memory.fill(into, 0, BLOCK_BYTES);
  else subdivide(channel, into);
}

/** Foliage joins the field by how far its density is from `CROWN`. That surface is closed, whatever the normals of leaves. */
function addCrowns(corner: usize, coarse: usize, tier: i32): void {
  takeFromAbove(coarse + LEAVES, tier, prior);
  for (let row = 0; row < 16; row++) {
    const at = rowIn(corner, row);
    const around = smaller(mul(lanesAt(prior, 4 * row), all(COARSER_LEAVES)), all(MOST_AROUND));
    const density = mul(add(v128.load(at, LEAVES), around), all(1 / CROWN));
    const presence = smaller(density, all(1));
    const distance = mul(larger(sub(all(1), density), all(-1)), all(f32(1 << tier)));
    addAt(at + VALUE, mul(mul(presence, all(CROWN_WEIGHT)), distance));
    addAt(at + WEIGHT, mul(presence, all(CROWN_WEIGHT)));
    addAt(at + BACKING, presence);
  }
}

/** On a wide tier foliage counts as open space. Otherwise a few leaves that lie in a plane could put all round a crown inside. */
function clearRoundCrowns(corner: usize, tier: i32): void {
  for (let row = 0; row < 16; row++) {
    const at = rowIn(corner, row);
    addAt(at + VALUE, mul(v128.load(at, LEAVES), all(f32(1 << tier))));
    addAt(at + WEIGHT, v128.load(at, LEAVES));
  }
}

/** `coarse` is the first of the 4³ nodes round the block on the tier above. Of the two tiers' backings the greater counts. */
export function resolveBlock(corner: usize, coarse: usize, tier: i32): void {
  if (tier === tile.finestTier + 1 && hasLeaves()) addCrowns(corner, coarse, tier);
  if (tier === tile.finestTier + 2 && hasLeaves()) clearRoundCrowns(corner, tier);
  takeFromAbove(coarse + VALUE, tier, prior);
  takeFromAbove(coarse + BACKING, tier, priorBacking);
  const trust = all(tier === tile.topTier ? TOP_PRIOR : tier > tile.finestTier + 1 ? WIDE_PRIOR : PRIOR);
  const farthest = all(FARTHEST_PRIOR * f32(1 << max(tier, tile.finestTier)));
  const enough = tile.reachesIntoGaps ? BACKING_WEIGHT_IN_GAPS : BACKING_WEIGHT;
  const perWeight = all(tier === tile.finestTier ? BACKED / enough : 0);
  for (let layer = corner, row = 0; row < 64; layer += LAYER_BYTES) {
    for (let at = layer; at < layer + 4 * ROW_BYTES; at += ROW_BYTES, row += 4) {
      const weight = v128.load(at, WEIGHT);
      const sum = addProduct(v128.load(at, VALUE), clamped(lanesAt(prior, row), f32x4.neg(farthest), farthest), trust);
      const backing = addProduct(v128.load(at, BACKING), weight, perWeight);
      v128.store(at, f32x4.div(sum, add(weight, trust)), VALUE);
      v128.store(at, larger(backing, lanesAt(priorBacking, row)), BACKING);
    }
  }
}
