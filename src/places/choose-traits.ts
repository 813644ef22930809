// From the probes to the map of traits.

import { markRowsOf } from '../core/brick-marks.js';
import { BrickTable } from '../core/brick-table.js';
import { AERIAL, SMOOTHING } from '../core/kernel-constants.js';
import { scaleOf } from '../core/lattice.js';
import type { StagedRecipe } from '../core/recipe.js';
import type { PlacesFound } from '../core/settings.js';
import { TraitMap } from '../core/trait-map.js';
import { rounded } from '../core/wording.js';
import { plainVoxelOf, uniformTraits } from '../field/reach.js';
import { markDistricts } from './districts.js';
import type { Probed } from './probes.js';
import { markSmoothing, STEPS_IN_VOXEL } from './smoothing.js';

export function placesFound(probed: Probed, traits: TraitMap): PlacesFound {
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
  return new TraitMap({ ...uniform, voxel, step, rows: markRowsOf(marks) });
}
