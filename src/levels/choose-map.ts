// From a census to the map of levels. Every brick with points wants a level, and the map is the coarsest balanced one
// that gives each at least that.

import { markRowsOf } from '../core/brick-marks.js';
import { ancestorOf, type BrickKey, BrickTable, bricksAround } from '../core/brick-table.js';
import {
  CENSUS_SIZES,
  OCCUPIED_LEAF,
  REFINED,
  SEAM,
  UNDERLAY,
  UNDERLAY_DEPTH,
  UNDERLAY_ROOT,
} from '../core/kernel-constants.js';
import { LevelMap } from '../core/level-map.js';
import type { LevelRange } from '../core/recipe.js';
import { type Bids, cubesOf, findBids, isSparse, LEAST_VOXELS } from './bids.js';
import { type Census, isCrowded } from './census.js';

/** Points that are too sparse for their leaves. Fewer under one brick are strays, and get no underlay. */
const LEAST_STARVED = 100;

function childrenOf([level, x, y, z]: BrickKey): BrickKey[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].map((child) => [
    level - 1,
    2 * x + (child & 1),
    2 * y + ((child >> 1) & 1),
    2 * z + (child >> 2),
  ]);
}

/** The parents of the brick and of those round it. */
function parentsAround([level, x, y, z]: BrickKey): BrickKey[] {
  return childrenOf([1, 0, 0, 0]).map(([, dx, dy, dz]) => [
    level + 1,
    (x - 1 + 2 * dx) >> 1,
    (y - 1 + 2 * dy) >> 1,
    (z - 1 + 2 * dz) >> 1,
  ]);
}

class MapMaker {
  readonly #census: Census;
  readonly #range: LevelRange;
  readonly #bids: Bids;
  readonly #roles = new BrickTable(1);
  #top = 0;

  constructor(census: Census, range: LevelRange, bids: Bids) {
    [this.#census, this.#range, this.#bids] = [census, range, bids];
  }

  /** The finest level that the brick's own points do not rule out. */
  #leastLevel(key: BrickKey): number {
    const counts = this.#census.rowOf(key);
    let coarser = 0;
    while (coarser < CENSUS_SIZES - 3 && isSparse(counts, coarser)) coarser++;
    return key[0] + coarser;
  }

  /** A base brick that suits no level goes with a bid beside it, of the finest level that it can bear. */
  #wantedBy(key: BrickKey): BrickKey {
    if (this.#bids.has(key)) return key;
    const least = Math.max(1, this.#leastLevel(key));
    let wanted = key;
    for (let level = 1; level <= this.#range.coarsest && wanted[0] < least; level++)
      if (this.#bids.isNear(ancestorOf(key, level))) wanted = ancestorOf(key, level);
    return wanted;
  }

  #refine(): void {
    const wanted = new BrickTable(0);
    for (const key of this.#census.keys()) if (key[0] === 0 || this.#bids.has(key)) wanted.add(this.#wantedBy(key));
    for (const key of wanted.keys()) this.#top = Math.max(this.#top, key[0]);
    for (const key of wanted.keys()) if (key[0] < this.#top) this.#roles.mark(ancestorOf(key, key[0] + 1), REFINED);
    // The bricks round a refined one must be in the tree, so that leaves that touch differ by one level at most.
    for (const key of this.#roles.keys())
      if (key[0] < this.#top) for (const parent of parentsAround(key)) this.#roles.mark(parent, REFINED);
  }

  #isRefined(key: BrickKey): boolean {
    return (this.#roles.get(key) & REFINED) !== 0;
  }

  /** The leaves that share some of the brick's space. */
  *#leavesOf(key: BrickKey): Generator<BrickKey> {
    if (this.#isRefined(key)) for (const child of childrenOf(key)) yield* this.#leavesOf(child);
    else if (key[0] === this.#top || this.#isRefined(ancestorOf(key, key[0] + 1))) yield key;
    else yield* this.#leavesOf(ancestorOf(key, key[0] + 1));
  }

  /** Marks the leaves that have points. Returns, for each brick that might be an underlay, the points that need one. */
  #markPoints(): BrickTable {
    const starved = new BrickTable(1);
    for (const key of this.#census.keys()) {
      const counts = this.#census.rowOf(key);
      if (isCrowded(key, counts, this.#range)) continue;
      let finest = this.#top;
      for (const leaf of this.#leavesOf(key)) {
        this.#roles.mark(leaf, OCCUPIED_LEAF);
        finest = Math.min(finest, leaf[0]);
      }

      // A few points far apart could be of any sparser surface.
      const isLonely = cubesOf(counts, 2) === cubesOf(counts, 0) && cubesOf(counts, 0) < LEAST_VOXELS;
      const coarsest = isLonely ? this.#top : Math.min(this.#top, this.#leastLevel(key) + 1);
      // The points are taken to be of the finest surface that has a bid near them.
      let level = Math.max(key[0], finest);
      while (level <= coarsest && !this.#bids.isNear(ancestorOf(key, level))) level++;
      if (level >= finest + UNDERLAY_DEPTH && level <= coarsest)
        starved.count(ancestorOf(key, level), cubesOf(counts, 0));
    }
    return starved;
  }

  #markUnderlay(key: BrickKey): void {
    if (!this.#isRefined(key) || this.#roles.get(key) & UNDERLAY) return;
    this.#roles.mark(key, UNDERLAY);
    for (const child of childrenOf(key)) this.#markUnderlay(child);
  }

  #markUnderlays(starved: BrickTable): void {
    for (const key of starved.keys()) {
      if (starved.get(key) < LEAST_STARVED) continue;
      for (const root of bricksAround(key).filter((other) => this.#isRefined(other))) {
        this.#markUnderlay(root);
        this.#roles.mark(root, UNDERLAY_ROOT);
      }
    }
  }

  make(voxel: number): LevelMap | undefined {
    this.#refine();
    if (this.#top === 0 && this.#roles.size === 0) return undefined;
    for (const key of this.#roles.keys())
      if (!bricksAround(key).every((other) => this.#isRefined(other))) this.#roles.mark(key, SEAM);
    const starved = this.#markPoints();
    if (!this.#range.isNoisy) this.#markUnderlays(starved);
    return new LevelMap({ voxel, top: this.#top, rows: markRowsOf(this.#roles) });
  }
}

/** Undefined if the base level serves everywhere. */
export function chooseMap(census: Census, voxel: number, range: LevelRange): LevelMap | undefined {
  const bids = findBids(census, range);
  return bids.isUniform ? undefined : new MapMaker(census, range, bids).make(voxel);
}
