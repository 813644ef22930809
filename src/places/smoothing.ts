// How far each brick is smoothed. That follows from its probes and from those of the bricks that touch it.

import { type BrickKey, BrickTable, bricksAround } from '../core/brick-table.js';
import { AERIAL, HEIGHTS, SMOOTHING } from '../core/kernel-constants.js';
import type { TraitMap } from '../core/trait-map.js';
import { THICK } from '../field/reach.js';
import { THICKNESS } from './findings.js';
import { hasAny, type Probed } from './probes.js';
import { LEAST_PROBES, Tally, tallyAround } from './tally.js';

/** In voxels: about thirty neighbours, and more where the noise is deep. */
const RADIUS = { least: 2.15, perThickness: 2.4 };
export const STEPS_IN_VOXEL = 4;

/** In voxels, like the thickness. */
export function smoothingFor(thickness: number): number {
  return thickness && RADIUS.least + RADIUS.perThickness * thickness;
}

export function markSmoothing(marks: BrickTable, probed: Probed, sides: TraitMap): void {
  // Most bricks are clean, and need no look at their neighbours.
  const asked = new BrickTable(0);
  for (const key of probed.keys()) {
    if (!hasAny(probed, key, THICKNESS.bits)) continue;
    const own = new Tally();
    own.addBrick(probed, key);
    if (own.thickness(sides.sidesOf(key) === AERIAL) > 0) for (const other of bricksAround(key)) asked.add(other);
  }
  function mark(key: BrickKey, isBesideNoise: boolean): boolean {
    const tally = tallyAround(probed, key);
    const isAerial = sides.sidesOf(key) === AERIAL;
    if (tally.probes < LEAST_PROBES && !isBesideNoise) return false;
    const radius = smoothingFor(tally.thickness(isAerial, isBesideNoise));
    const steps = Math.min(SMOOTHING, Math.round(STEPS_IN_VOXEL * radius));
    if (steps > 0) marks.mark(key, steps | (isAerial && radius > THICK ? HEIGHTS : 0));
    return steps > 0;
  }
  const beside = new BrickTable(0);
  for (const key of asked.keys()) if (mark(key, false)) for (const other of bricksAround(key)) beside.add(other);
  for (const key of beside.keys()) if (!(marks.get(key) & SMOOTHING)) mark(key, true);
}
