// A project keeps its probes, so that new points renew only their part of them before the traits are chosen again.

import { tileOfBrick } from '../core/brick-marks.js';
import { scaleOf } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import type { StagedRecipe } from '../core/recipe.js';
import { type Area, areaOfTile, inWholeBricks, Region, widened } from '../core/region.js';
import type { PlacesFound } from '../core/settings.js';
import type { TraitMap } from '../core/trait-map.js';
import { type Kept, loadTable, type Renewal, saveTable } from '../engine/cell-summary.js';
import type { Job } from '../engine/job.js';
import type { Points } from '../engine/tiles.js';
import { plainVoxelOf } from '../field/reach.js';
import type { FileEntry } from '../store/checked-files.js';
import { chooseTraits, needsProbes, placesFound } from './choose-traits.js';
import { emptyProbed, PROBE_MARGIN, probeBricks } from './probes.js';

export const PROBES_SUMMARY = 'probes';

/** Nothing if the recipe leaves nothing to the places. */
export async function findTraits(
  job: Job,
  points: Points,
  recipe: StagedRecipe,
  map?: LevelMap,
): Promise<{ traits?: TraitMap; places?: PlacesFound }> {
  if (!needsProbes(recipe)) return {};
  const probed = await probeBricks(job, points, { voxel: plainVoxelOf(recipe.settings), map }, recipe);
  const traits = chooseTraits(probed, recipe);
  return { traits, places: placesFound(probed, traits) };
}

export async function keptTraits(kept: Kept, recipe: StagedRecipe): Promise<TraitMap | undefined> {
  return needsProbes(recipe) ? chooseTraits(await loadTable(kept, emptyProbed()), recipe) : undefined;
}

/** Probes again where points or levels have changed. `changed` is where the traits then differ. */
export async function renewProbes(
  renewal: Renewal,
  recipe: StagedRecipe,
  map?: LevelMap,
): Promise<{ entries: FileEntry[]; traits: TraitMap; changed: Area[] }> {
  const voxel = plainVoxelOf(recipe.settings);
  const top = map?.top ?? 0;
  const reach = PROBE_MARGIN.plan * voxel * scaleOf(top);
  const region = new Region(renewal.changed.map((area) => inWholeBricks(widened(area, reach), voxel, top)));
  const old = await loadTable(renewal, emptyProbed());
  const fresh = await renewal.withInput(
    new Region(region.areas.map((area) => widened(area, reach + voxel))),
    (points) => probeBricks(renewal.job, points, { voxel, map, region }, recipe),
  );
  const probed = old.renewedBy(fresh, (key) => region.meets(areaOfTile(tileOfBrick(key), voxel)));
  const traits = chooseTraits(probed, recipe);
  return {
    entries: [await saveTable(renewal.destination('.probes'), probed)],
    traits,
    changed: chooseTraits(old, recipe).differences(traits),
  };
}
