// Finds the tiles that a change of points puts out of date.

import { unionOf } from '../../core/bounds.js';
import { CellSet } from '../../core/cells.js';
import { type Area, areaOf, widened } from '../../core/region.js';
import { fillLevels } from '../../methods/hrbf/fill-tile.js';
import { fieldReach } from '../../methods/hrbf/reach.js';
import type { Recipe } from '../../prepare/recipe.js';
import { openSegments } from '../../project/segment-file.js';
import { boundsOf, recipeOf, type State } from '../../project/state.js';
import type { Transaction } from '../../project/transaction.js';
import { reachesOf, spoiledBy } from '../derive.js';
import type { Job } from '../job.js';
import { propagates } from '../refine.js';
import { footprintOf } from './footprint.js';
import { updateGraph } from './graph.js';

/** A project with other points, whose patches are still the old ones. */
export interface Change {
  state: State;
  /** Where points came or went. */
  areas: Area[];
  /** The names of the sources. */
  added: string[];
  removed: string[];
  duplicates: string[];
}

/** Whether patches far from any changed point are still good. */
function keepsPatches(before: State, after: State): boolean {
  const ids = new Set(before.sources.map(({ id }) => id));
  const lasting = after.sources.filter(({ id }) => ids.has(id));
  const essence = ({ paint, ...rest }: Recipe): string =>
    JSON.stringify([rest, paint?.by === 'rgb' ? lasting.map(({ id }) => paint.scales[id]) : paint]);
  return essence(recipeOf(before)) === essence(recipeOf(after));
}

/** Where there is or was surface, at the most. Wide fills spoil far more ground than that. */
function extentOf(states: State[], { settings, fill }: Recipe): Area {
  const levels = [settings, settings, ...(fill ? fillLevels(settings, fill) : [])];
  const reach = levels.reduce((sum, level) => sum + fieldReach(level) * level.voxel, 0);
  return widened(areaOf(unionOf(states.map(boundsOf))), reach);
}

/** Returns the state with those tiles pending. */
export async function spoilTiles(job: Job, transaction: Transaction, change: Change): Promise<State> {
  const before = transaction.state;
  let { state, areas } = change;
  if (areas.length === 0) return state;
  const recipe = recipeOf(state);
  const { voxel } = recipe.settings;
  const cells = new CellSet(state.fixed.side, state.pending);
  if (before && !keepsPatches(before, state)) {
    for (const { cell } of state.patches) cells.add(cell);
    areas = [...areas, ...(await footprintOf(await openSegments(transaction.path, state.segments), voxel))];
  }
  const extent = extentOf([before ?? state, state], recipe);
  function spoil(changed: Area[], firstStage: number): void {
    const reaches = reachesOf(recipe).slice(firstStage);
    for (const area of changed) {
      const spoiled = spoiledBy(area, reaches).map((side, at) => (at < 2 ? Math.max : Math.min)(side, extent[at]));
      cells.addArea(spoiled as Area, voxel);
    }
  }
  spoil(areas, 0);
  if (propagates(recipe)) {
    const update = await updateGraph(job, transaction, state, areas);
    spoil(update.turned, 1);
    state = update.state;
  }
  return { ...state, graph: propagates(recipe) ? state.graph : undefined, pending: cells.inOrder() };
}
