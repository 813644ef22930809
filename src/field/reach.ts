// How far each stage looks, in voxels. The sum is a tile's margin.

import { AERIAL, APRON, HEIGHTS, LAST_TIER, PROPAGATES, STENCIL_SUPPORT } from '../core/kernel-constants.js';
import { BRICK, type Margin } from '../core/lattice.js';
import type { Orientation, StagedRecipe } from '../core/recipe.js';
import type { Settings } from '../core/settings.js';
import { type Places, TraitMap, type TraitRows } from '../core/trait-map.js';

/** The pyramid's tiers above the finest. The top one has eight times the support. */
const TIERS_ABOVE = 3;
/** In base supports. Where points are sparser than this allows for, edges are rounded. */
const EDGE_REACH = 5;
/** What a steep face sees of its surroundings: voxels to the sides, and whole bricks above and below. */
const SKYLINE: Margin = { plan: 16, height: 3 * BRICK };

/** A point's own voxel has a centre, unless thinning has moved that or left it out. */
export function lookupMargin(voxel: number, smooth: number): Margin {
  const reach = 3 + Math.ceil((1.5 * smooth) / voxel);
  return { plan: reach, height: reach };
}

type TieredSettings = Settings & { tiersAbove?: number };

/** The finest tier is the one whose stencil is nearest to the support. */
export function tiersOf({ voxel, support, tiersAbove = TIERS_ABOVE }: TieredSettings): {
  finestTier: number;
  topTier: number;
} {
  const finestTier = Math.max(0, Math.round(Math.log2(support / voxel / STENCIL_SUPPORT)));
  return { finestTier, topTier: Math.min(LAST_TIER, finestTier + tiersAbove) };
}

/** In voxels. */
function topCell(settings: Settings): number {
  return 2 ** tiersOf(settings).topTier;
}

/** How far from a point its centre can make surface. */
export function fieldReach(settings: Settings): number {
  return 3.5 * topCell(settings) + 2;
}

/** A brick's nodes follow from the top tier's centres within four cells of it, and their weights from two cells more. */
export function meshMargin(settings: Settings): Margin {
  const reach = 6 * topCell(settings);
  return { plan: reach, height: reach };
}

/** Where levels meet, a tile also has surface from the next coarser level's centres. */
export function seamReach(settings: Settings): number {
  return Math.max(meshMargin(settings).plan, Math.ceil(2 * (fieldReach(settings) + APRON)));
}

/** All that such a tile depends on. */
export function seamMargin(settings: Settings): Margin {
  const reach = 2 * meshMargin(settings).plan + BRICK;
  return { plan: reach, height: reach };
}

/** In voxels: the smoothing radius that only a thick band gets. */
export const THICK = 4.3;

/** In a thick band from the air, a wall cannot be told from strays. As heights, it all becomes one sheet without flaps. */
export function isThinnedToHeights({ orient, smooth, voxel }: Settings): boolean {
  return orient === 'up' && smooth > THICK * voxel;
}

/** The voxel of the finest tier, which suits the points whatever voxel was asked for. */
export function plainVoxelOf(settings: Settings): number {
  return settings.voxel * 2 ** tiersOf(settings).finestTier;
}

export function plainSettings(voxel: number): Settings {
  return { voxel, support: STENCIL_SUPPORT * voxel, smooth: 0, minArea: 0, orient: 'given' };
}

/** Those of a scan whose places are all treated alike. */
export function uniformTraits(settings: Settings, orientation?: Orientation): TraitRows {
  const { voxel, smooth, orient } = settings;
  const sides = orientation?.fallback === 'propagate' ? PROPAGATES : orient === 'up' ? AERIAL : 0;
  const usual = Number(smooth > 0) | (isThinnedToHeights(settings) ? HEIGHTS : 0) | sides;
  return { voxel, step: smooth, usual, rows: new Int32Array(0) };
}

export function traitsFor({ settings, orientation }: StagedRecipe, { traits }: Places): TraitMap {
  return traits ?? new TraitMap(uniformTraits(settings, orientation));
}

/** How far a centre at an edge looks for its face. Noise hides edges, and from the air the faces are too small. */
export function edgeReach({ support, voxel }: Settings, traits: TraitMap): number {
  return traits.mayBeSharp ? (EDGE_REACH * support) / voxel : 0;
}

export function normalsMargin(settings: Settings, traits: TraitMap): Margin {
  // A fit looks into the next cube of 2³ cells, and is made for all centres whose planes an edge may take.
  const cube = 2 * topCell(settings);
  const fitting = cube * (1 + Math.ceil(edgeReach(settings, traits) / cube));
  // Normal groups are also found in the bricks next to the tile, so that it can vote on them.
  const graph = traits.has(PROPAGATES) ? BRICK : 0;
  const isAllPropagated = traits.data.usual & PROPAGATES && traits.data.rows.length === 0;
  const skyline = isAllPropagated ? { plan: 0, height: 0 } : SKYLINE;
  return { plan: graph + Math.max(fitting, skyline.plan), height: graph + Math.max(fitting, skyline.height) };
}

/** In voxels: a ring round a tile that holds the cells of all vertices which end up in the tile. */
export const NARROW_RING = 8;

/** For a tile that is meshed with a ring round it. */
export function marginWithRing(settings: Settings, ring: number): Margin {
  const reach = meshMargin(settings).plan + ring;
  return { plan: reach, height: reach };
}
