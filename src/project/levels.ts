// A project keeps its census, so that new points renew only their part of it before the map of levels is chosen again.

import { ancestorOf, type BrickKey, KEY_WORDS } from '../core/brick-table.js';
import { framed } from '../core/bytes.js';
import { type LevelMap, tileOfBrick } from '../core/level-map.js';
import { type Area, areaOf, areaOfTile, Region, tileOver, widened } from '../core/region.js';
import type { Job } from '../engine/job.js';
import { type Census, COUNTS, countsOf, emptyCensus, takeCensus } from '../levels/census.js';
import { chooseMap } from '../levels/choose-map.js';
import { loadArrays, saveFile } from './format/files.js';
import type { Snapshot } from './format/snapshot.js';
import { recipeOf, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { storedPoints } from './points.js';

export async function loadCensus({ path, state }: Snapshot): Promise<Census> {
  const census = emptyCensus();
  if (!state.census) return census;
  const buffers = await loadArrays(path, state.census, 2);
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

function mapOf(census: Census, state: State): LevelMap | undefined {
  const { levels, settings } = recipeOf(state);
  return levels && chooseMap(census, settings.voxel, levels);
}

export async function loadMap(snapshot: Snapshot): Promise<LevelMap | undefined> {
  return mapOf(await loadCensus(snapshot), snapshot.state);
}

/** Counts the points again where they have changed, or everywhere if there is no census. */
export async function updateCensus(
  job: Job,
  transaction: Transaction,
  state: State,
  changed: Area[],
): Promise<{ state: State; before?: LevelMap; after?: LevelMap }> {
  const { levels, settings } = recipeOf(state);
  const { voxel } = settings;
  const areas = state.census ? changed : state.segments.map(({ bounds }) => areaOf(bounds));
  const snapshot = { path: transaction.path, state };
  if (!levels) return { state };
  const old = await loadCensus(snapshot);
  const before = mapOf(old, state);
  if (areas.length === 0) return { state, before, after: before };
  const region = new Region(areas.map((area) => areaOfTile(tileOver(area, voxel), voxel)));
  const points = await storedPoints(snapshot, new Region(region.areas.map((area) => widened(area, voxel))));
  const fresh = await takeCensus(job, points, voxel, levels, region);
  const census = emptyCensus();
  for (const part of [old, fresh]) {
    for (const key of part.keys()) {
      const isChanged = region.meets(areaOfTile(tileOfBrick(ancestorOf(key, 0)), voxel));
      if (isChanged === (part === fresh)) countsOf(census, key).set(countsOf(part, key));
    }
  }
  const file = await saveFile(transaction.destination('.census'), framed(arraysOf(census)));
  return { state: { ...state, census: file }, before, after: mapOf(census, state) };
}
