// A project keeps its census, so that new points renew only their part of it before the map of levels is chosen again.

import { tileOfBrick } from '../core/brick-marks.js';
import { ancestorOf } from '../core/brick-table.js';
import type { LevelMap } from '../core/level-map.js';
import type { LevelRange, Recipe } from '../core/recipe.js';
import { type Area, areaOfTile, inWholeBricks, Region, widened } from '../core/region.js';
import { type Kept, loadTable, type Renewal, saveTable } from '../engine/cell-summary.js';
import type { FileEntry } from '../store/checked-files.js';
import { emptyCensus, takeCensus } from './census.js';
import { chooseMap } from './choose-map.js';

export const CENSUS_SUMMARY = 'census';

export async function keptMap(kept: Kept, { levels, settings }: Recipe): Promise<LevelMap | undefined> {
  return levels && chooseMap(await loadTable(kept, emptyCensus()), settings.voxel, levels);
}

/** Where the bricks' roles differ. Undefined stands for everywhere. */
function mapChanges(before: LevelMap | undefined, after: LevelMap | undefined): Area[] | undefined {
  if (!before && !after) return [];
  return before && after && before.top === after.top ? before.differences(after) : undefined;
}

/** Counts the points again where they have changed. */
export async function renewCensus(
  renewal: Renewal,
  voxel: number,
  levels: LevelRange,
): Promise<{ entries: FileEntry[]; map?: LevelMap; remapped?: Area[] }> {
  const region = new Region(renewal.changed.map((area) => inWholeBricks(area, voxel)));
  const old = await loadTable(renewal, emptyCensus());
  const fresh = await renewal.withInput(new Region(region.areas.map((area) => widened(area, voxel))), (points) =>
    takeCensus(renewal.job, points, voxel, levels, region),
  );
  const census = old.renewedBy(fresh, (key) => region.meets(areaOfTile(tileOfBrick(ancestorOf(key, 0)), voxel)));
  const map = chooseMap(census, voxel, levels);
  return {
    entries: [await saveTable(renewal.destination('.census'), census)],
    map,
    remapped: mapChanges(chooseMap(old, voxel, levels), map),
  };
}
