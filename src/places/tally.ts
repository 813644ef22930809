// What the probes of some bricks say together. Each counts for the surface that it stands for.

import { type BrickKey, bricksAround } from '../core/brick-table.js';
import { IS, THICKNESS } from './findings.js';
import { PROBED, type Probed } from './probes.js';

/** Creases, clutter and foliage fill the top of the range of thicknesses. */
const TYPICAL = 0.35;
/** Noise is everywhere in a place. With this share of its bands clean, what is thick is detail. */
const CLEAN_IN_PART = 0.2;
/** With less of its surface in bands, a place is foliage, and what is in bands is so by chance. */
const LEAST_IN_BANDS = 0.5;
/** A band that is far too thick for the voxel shows at no more probes than this. */
export const FEW_IN_BANDS = 0.25;
/** The shares of a place seen from the air that may be walls, well scanned walls, and ceilings. Oblique looks see a few. */
const MOST_FROM_AIR = { walls: 0.3, denseWalls: 0.06, ceilings: 0.15 };
/** With a smaller share in bands, a place has trees, whose sides pass for dense walls. */
const WOODED = 0.75;
/** A plate is double everywhere, and overlapping passes in less than this share of a place. */
const MOST_DOUBLED = 0.8;
/** Foliage over ground looks double in less. */
const LEAST_DOUBLED = 0.35;

export class Tally {
  total = 0;
  probes = 0;
  readonly #weights = new Map<number, number>();

  /** `scale` is the area of one of its centres. */
  addBrick(probed: Probed, key: BrickKey, scale = 1, also: (findings: number) => number = () => 0): void {
    const row = probed.find(key) * PROBED.length;
    if (row < 0) return;
    const probes = probed.values[row + PROBED.probes];
    const weight = scale * Math.round(probed.values[row + PROBED.centres] / probes);
    for (let probe = 0; probe < probes; probe++) {
      const findings = probed.values[row + PROBED.findings + probe];
      this.#add(findings | also(findings), weight);
    }
    this.probes += probes;
  }

  #add(findings: number, weight: number): void {
    this.#weights.set(findings, (this.#weights.get(findings) ?? 0) + weight);
    this.total += weight;
  }

  addTally(other: Tally): void {
    for (const [findings, weight] of other.#weights) this.#add(findings, weight);
    this.probes += other.probes;
  }

  /** That of the probes that have all these findings. */
  shareOf(bits: number): number {
    let sum = 0;
    for (const [findings, weight] of this.#weights) if ((findings & bits) === bits) sum += weight;
    return sum / (this.total || 1);
  }

  /** Whether it has few walls and no ceilings. */
  get isSeenFromAbove(): boolean {
    const walls = this.shareOf(IS.wall);
    const isWooded = this.shareOf(IS.band) < WOODED;
    const isPlate = walls > 0 && this.shareOf(IS.doubled) > MOST_DOUBLED * this.shareOf(IS.band);
    return (
      walls <= MOST_FROM_AIR.walls &&
      (isWooded || this.shareOf(IS.wall | IS.dense) <= MOST_FROM_AIR.denseWalls) &&
      this.shareOf(IS.level | IS.covering) <= MOST_FROM_AIR.ceilings &&
      !isPlate
    );
  }

  /** In voxels, or 0 where it is clean or foliage. Beside a place that is noisy for sure, less will do. */
  thickness(
    isAerial: boolean,
    isBesideNoise = false,
    leastInBands = isBesideNoise ? FEW_IN_BANDS : LEAST_IN_BANDS,
  ): number {
    // Two sheets of unknown sides are passes from the air, and elsewhere a plate.
    const stepsOf = (findings: number): number => (findings & IS.doubled && !isAerial ? 0 : findings & THICKNESS.bits);
    const arePasses = isAerial && this.shareOf(IS.doubled) > LEAST_DOUBLED;
    // From the air, only foliage lets points through to what is under it.
    const isCanopy = (findings: number): boolean => isAerial && stepsOf(findings) > 0 && (findings & IS.covering) !== 0;
    const bands = [...this.#weights].filter(([findings]) => findings & IS.band && !isCanopy(findings));
    const inBands = bands.reduce((sum, [, weight]) => sum + weight, 0);
    if (inBands <= leastInBands * this.total) return 0;
    bands.sort(([a], [b]) => stepsOf(a) - stepsOf(b));
    function thicknessAt(share: number): number {
      let at = 0;
      for (let passed = bands[0][1]; passed < share * inBands; passed += bands[at][1]) at++;
      return stepsOf(bands[at][0]) / THICKNESS.steps;
    }
    if (arePasses) return thicknessAt(1 - LEAST_DOUBLED / 2);
    if (isBesideNoise) return thicknessAt(TYPICAL) || thicknessAt(0.5);
    return thicknessAt(CLEAN_IN_PART) && thicknessAt(TYPICAL);
  }
}

/** Fewer round a brick say too little of it. */
export const LEAST_PROBES = 12;

export function tallyAround(probed: Probed, key: BrickKey): Tally {
  const tally = new Tally();
  for (const other of bricksAround(key)) tally.addBrick(probed, other);
  return tally;
}
