// A project keeps its census, so that new points renew only their part of it before the map of levels is chosen again.

import { ancestorOf, type BrickKey, KEY_WORDS } from '../core/brick-table.js';
import { withLengths } from '../core/bytes.js';
import { type LevelMap, tileOfBrick } from '../core/level-map.js';
import type { LevelRange, Recipe } from '../core/recipe.js';
import { type Area, areaOfTile, inWholeBricks, Region, widened } from '../core/region.js';
import type { Kept, Renewal } from '../engine/cell-summary.js';
import { type FileEntry, loadArrays, saveFile } from '../store/checked-files.js';
import { type Census, COUNTS, countsOf, emptyCensus, takeCensus } from './census.js';
import { chooseMap } from './choose-map.js';

export const CENSUS_SUMMARY = 'census';

async function loadCensus({ entries: [entry], blobOf }: Kept): Promise<Census> {
  const census = emptyCensus();
  if (!entry) return census;
  const buffers = await loadArrays(blobOf(entry.key), entry, 2);
  const [keys, counts] = [new Int32Array(buffers[0]), new Uint32Array(buffers[1])];
  for (let row = 0; row < keys.length / KEY_WORDS; row++) {
    const key = [...keys.subarray(row * KEY_WORDS, (row + 1) * KEY_WORDS)] as BrickKey;
    countsOf(census, key).set(counts.subarray(row * COUNTS.length, (row + 1) * COUNTS.length));
  }
  return census;
}

function arraysOf(census: Census): ArrayBufferView[] {
  return [
    Int32Array.from([...census.keys()].flat()),
    Uint32Array.from(census.values.subarray(0, census.size * COUNTS.length)),
  ];
}

export async function keptMap(kept: Kept, { levels, settings }: Recipe): Promise<LevelMap | undefined> {
  return levels && chooseMap(await loadCensus(kept), settings.voxel, levels);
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
  const old = await loadCensus(renewal);
  const fresh = await renewal.withInput(new Region(region.areas.map((area) => widened(area, voxel))), (points) =>
    takeCensus(renewal.job, points, voxel, levels, region),
  );
  const census = emptyCensus();
  for (const part of [old, fresh]) {
    for (const key of part.keys()) {
      const isChanged = region.meets(areaOfTile(tileOfBrick(ancestorOf(key, 0)), voxel));
      if (isChanged === (part === fresh)) countsOf(census, key).set(countsOf(part, key));
    }
  }
  const map = chooseMap(census, voxel, levels);
  return {
    entries: [await saveFile(renewal.destination('.census'), withLengths(arraysOf(census)))],
    map,
    remapped: mapChanges(chooseMap(old, voxel, levels), map),
  };
}
