// Finds the cells that a change of points puts out of date.

import { unionOf } from '../core/bounds.js';
import { CellSet, tileOfCell } from '../core/cells.js';
import { scaleOf } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import { MESHER_VERSION } from '../core/mesher-version.js';
import type { Recipe } from '../core/recipe.js';
import { type Area, areaOf, areaOfTile, intersectionOf, Region, widened } from '../core/region.js';
import type { Settings } from '../core/settings.js';
import type { Job } from '../engine/job.js';
import { fieldReach } from '../field/reach.js';
import { fillLevels } from '../stages/fill/fill-tile.js';
import { propagates } from '../stages/normals/stage.js';
import type { Reach } from '../stages/run-stages.js';
import { invalidatedBy, levelsOf, marginsOf } from '../stages/run-stages.js';
import { footprintOf } from './footprint.js';
import { openSegments } from './format/segment-file.js';
import { boundsOf, recipeOf, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { updateFusion } from './fusion.js';
import { passesToFit, updateGraph } from './graph.js';
import { updateCensus } from './levels.js';

/** A project with other points, whose patches are still the old ones. */
export interface Change {
  state: State;
  /** Where points came or went. */
  areas: Area[];
  /** The names of the sources. */
  added: string[];
  removed: string[];
  duplicates: string[];
  moved?: string[];
  /** The sources that hold the inputs' points, old or new. */
  ids?: number[];
}

/** Whether the change needs patches, and those that the project has were made by another version of the mesher. */
export function isUpgrade({ state, areas }: Change): boolean {
  return state.mesher !== MESHER_VERSION && areas.length + state.pending.length > 0;
}

/** Whether patches far from any changed point are still good. */
function keepsPatches(before: State, after: State): boolean {
  const ids = new Set(before.sources.map(({ id }) => id));
  const lasting = after.sources.filter(({ id }) => ids.has(id));
  const essence = ({ paint, ...rest }: Recipe): string =>
    JSON.stringify([rest, paint?.by === 'rgb' ? lasting.map(({ id }) => paint.scales[id]) : paint]);
  return before.mesher === after.mesher && essence(recipeOf(before)) === essence(recipeOf(after));
}

/** No surface lies outside this area, before the change or after it. The margins of a wide fill reach far more ground than that. */
function extentOf(states: State[], { settings, fill }: Recipe, top: number): Area {
  const lengthOf = (own: Settings): number => fieldReach(own) * own.voxel;
  // The field reaches as far again from the samples of each underlay, which halve.
  const ofField = (top > 0 ? 4 : 2) * lengthOf(settings) * scaleOf(top);
  const reach = (fill ? fillLevels(settings, fill) : []).reduce((sum, level) => sum + lengthOf(level), ofField);
  return widened(areaOf(unionOf(states.map(boundsOf))), reach);
}

/** Where the bricks' roles differ. Undefined stands for everywhere. */
function mapChanges(before: LevelMap | undefined, after: LevelMap | undefined): Area[] | undefined {
  if (!before && !after) return [];
  return before && after && before.top === after.top ? before.differences(after) : undefined;
}

/** Returns the state with those cells pending. */
export async function invalidateCells(job: Job, transaction: Transaction, change: Change): Promise<State> {
  const before = transaction.state;
  let { state, areas } = change;
  if (areas.length === 0 && !isUpgrade(change)) return state;
  // Another version's graph would not match the normal groups that this one finds.
  if (state.mesher !== MESHER_VERSION)
    state = {
      ...state,
      mesher: MESHER_VERSION,
      graph: undefined,
      census: undefined,
      views: undefined,
      voxels: undefined,
    };
  if (before && !keepsPatches(before, state)) state = { ...state, voxels: undefined };
  const recipe = recipeOf(state);
  const { voxel } = recipe.settings;
  const cells = new CellSet(state.fixed.side, state.pending);
  const counted = await updateCensus(job, transaction, state, areas);
  const [map, remapped] = [counted.after, state.census && mapChanges(counted.before, counted.after)];
  ({ state, areas } = await updateFusion(job, transaction, counted.state, areas));
  if (before && (!keepsPatches(before, state) || (recipe.levels && !remapped))) {
    for (const { cell } of state.patches) cells.add(cell);
    areas = [...areas, ...(await footprintOf(await openSegments(transaction.path, state.segments), voxel))];
    state = { ...state, graph: map || counted.before ? undefined : state.graph };
  } else if (remapped?.length) {
    // Cells of a level that is gone from a place must lose their patches.
    const region = new Region(remapped);
    for (const { cell } of state.patches)
      if (region.meets(areaOfTile(tileOfCell(cell, cells.side), voxel))) cells.add(cell);
    areas = [...areas, ...remapped];
  }
  const extent = extentOf([before ?? state, state], recipe, map?.top ?? 0);
  function invalidate(changed: Area[], firstStage: number): void {
    const reaches = marginsOf(recipe, map).slice(firstStage);
    const levels = levelsOf(reaches.pop() as Reach);
    for (const area of changed) {
      const invalid = invalidatedBy(area, reaches);
      for (const { level, length, partsOf } of levels)
        for (const part of partsOf(intersectionOf(widened(invalid, length), extent))) cells.addArea(part, voxel, level);
    }
  }
  invalidate(areas, 0);
  if (propagates(recipe)) {
    const update = await updateGraph(job, transaction, state, areas, map);
    invalidate(update.turned, passesToFit(recipe));
    state = update.state;
  }
  return { ...state, graph: propagates(recipe) ? state.graph : undefined, pending: cells.inOrder() };
}
