// From the probes to the map of traits. A brick's smoothing follows from the bricks that touch it, and its sides from its
// district and those round that.

import { markRowsOf } from '../core/brick-marks.js';
import { type BrickKey, BrickTable, bricksAround } from '../core/brick-table.js';
import { AERIAL, HEIGHTS, PROPAGATES, SMOOTHING } from '../core/kernel-constants.js';
import { scaleOf } from '../core/lattice.js';
import type { StagedRecipe } from '../core/recipe.js';
import type { PlacesFound } from '../core/settings.js';
import { DISTRICT, DISTRICTS_ASKED, districtOf, TraitMap } from '../core/trait-map.js';
import { rounded } from '../core/wording.js';
import { plainVoxelOf, THICK, uniformTraits } from '../field/reach.js';
import { IS, THICKNESS } from './findings.js';
import { PROBED, type Probed } from './probes.js';
import { Tally } from './tally.js';

/** In voxels: about thirty neighbours, and more where the noise is deep. */
const RADIUS = { least: 2.15, perThickness: 2.4 };
const STEPS_IN_VOXEL = 4;
/** Fewer say too little to change a place's points. */
const LEAST_PROBES = 12;
/** Round a wall that was seen from the air, roofs and ground have more of the points. */
const MOSTLY_WALL = 0.5;
/** In bricks: how far under a ceiling its floor is looked for. The probes themselves look into the nearest. */
const FLOOR = { nearest: 2, farthest: 32 };

/** In voxels, like the thickness. */
export function smoothingFor(thickness: number): number {
  return thickness && RADIUS.least + RADIUS.perThickness * thickness;
}

function hasAny(probed: Probed, key: BrickKey, bits: number): boolean {
  const row = probed.find(key) * PROBED.length;
  for (let at = PROBED.findings; at < PROBED.length && row >= 0; at++) if (probed.values[row + at] & bits) return true;
  return false;
}

/** Level surface hides what is under it from the sky, so one with a floor beneath was seen from elsewhere. */
function ceilingsIn(probed: Probed, [level, x, y, z]: BrickKey): (findings: number) => number {
  let hasFloor = false;
  for (let depth = FLOOR.nearest; depth <= FLOOR.farthest && !hasFloor; depth++)
    hasFloor = hasAny(probed, [level, x, y, z - depth], IS.level);
  return (findings) => (hasFloor && findings & IS.level ? IS.covering : 0);
}

function addTo(tally: Tally, probed: Probed, key: BrickKey): void {
  tally.addBrick(probed, key, 4 ** key[0], hasAny(probed, key, IS.level) ? ceilingsIn(probed, key) : undefined);
}

export function tallyOfAll(probed: Probed): Tally {
  const tally = new Tally();
  for (const key of probed.keys()) addTo(tally, probed, key);
  return tally;
}

function tallyAround(probed: Probed, key: BrickKey): Tally {
  const tally = new Tally();
  for (const other of bricksAround(key)) tally.addBrick(probed, other);
  return tally;
}

/** Whether the brick lies in a wall that is too tall and too well scanned for the sky to tell its side, however much ground is near. */
function isInWall(probed: Probed, key: BrickKey): boolean {
  if (!hasAny(probed, key, IS.wall)) return false;
  const tally = tallyAround(probed, key);
  return tally.probes >= LEAST_PROBES && tally.shareOf(IS.wall) > MOSTLY_WALL;
}

/** A district takes in the probes of finer levels too. */
function markDistricts(marks: BrickTable, probed: Probed): void {
  const districts = new BrickTable(0);
  const tallies: Tally[] = [];
  const top = [...probed.keys()].reduce((most, [level]) => Math.max(most, level), -Infinity);
  for (const key of probed.keys()) {
    const own = new Tally();
    addTo(own, probed, key);
    for (let level = key[0]; level <= top && level < key[0] + DISTRICTS_ASKED; level++) {
      const row = districts.add(districtOf(key, level));
      tallies[row] ??= new Tally();
      tallies[row].addTally(own);
    }
  }
  const walled = new BrickTable(0);
  for (const key of probed.keys()) if (isInWall(probed, key)) walled.add(districtOf(key, key[0]));
  const around = (key: BrickKey): BrickKey[] => bricksAround(key).filter(([, , , z]) => z === 0);
  for (const key of [...districts.keys()].flatMap(around)) {
    if (marks.get(key)) continue;
    const tally = new Tally();
    for (const other of around(key)) if (districts.find(other) >= 0) tally.addTally(tallies[districts.find(other)]);
    const isSided = 2 * tally.shareOf(IS.sided) > tally.shareOf(IS.band);
    const isOpen = tally.isSeenFromAbove && !around(key).some((other) => walled.find(other) >= 0);
    marks.mark(key, DISTRICT | (isOpen ? (isSided ? 0 : AERIAL) : PROPAGATES));
  }
}

function markSmoothing(marks: BrickTable, probed: Probed, sides: TraitMap): void {
  const asked = new BrickTable(0);
  for (const key of probed.keys()) {
    const own = new Tally();
    if (hasAny(probed, key, THICKNESS.bits)) own.addBrick(probed, key);
    if (own.thickness(true) > 0) for (const other of bricksAround(key)) asked.add(other);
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

function summaryOf(probed: Probed, traits: TraitMap): PlacesFound {
  let [total, smoothed, aerial, least, most] = [0, 0, 0, Infinity, 0];
  for (const key of probed.keys()) {
    const [centres, found] = [probed.get(key), traits.traitsOf(key)];
    const radius = (found & SMOOTHING) * traits.data.step * scaleOf(key[0]);
    total += centres;
    if (found & AERIAL) aerial += centres;
    if (radius > 0) [smoothed, least, most] = [smoothed + centres, Math.min(least, radius), Math.max(most, radius)];
  }
  const share = (centres: number): number => rounded(centres / (total || 1), 2);
  const smooth: PlacesFound['smooth'] = most > 0 ? [rounded(least, 2), rounded(most, 2)] : null;
  return { smooth, smoothed: share(smoothed), seenFromAbove: share(aerial) };
}

export function needsProbes({ findsNoise, orientation }: StagedRecipe): boolean {
  return Boolean(findsNoise || orientation?.isByPlace);
}

export function chooseTraits(probed: Probed, { settings, orientation, findsNoise }: StagedRecipe): TraitMap {
  const uniform = uniformTraits(findsNoise ? { ...settings, smooth: 0 } : settings, orientation);
  const voxel = plainVoxelOf(settings);
  const marks = new BrickTable(1);
  if (orientation?.isByPlace) markDistricts(marks, probed);
  if (findsNoise) markSmoothing(marks, probed, new TraitMap({ ...uniform, voxel, rows: markRowsOf(marks) }));
  const step = findsNoise ? voxel / STEPS_IN_VOXEL : uniform.step;
  const traits = new TraitMap({ ...uniform, voxel, step, rows: markRowsOf(marks) });
  traits.summary = summaryOf(probed, traits);
  return traits;
}
