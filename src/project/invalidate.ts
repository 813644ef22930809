// Finds the cells that a change of points puts out of date.

import { tileOfCell } from '../core/cells.js';
import { MESHER_VERSION } from '../core/mesher-version.js';
import { type Area, areaOfTile, Region } from '../core/region.js';
import type { Job } from '../engine/job.js';
import type { Route } from '../meshing/passes.js';
import { type ChangingProject, renewSummaries } from '../meshing/renew.js';
import { meshesAlike, suitRecipe } from '../meshing/suit-recipe.js';
import type { Addition } from '../methods/method.js';
import { compact } from './compact.js';
import { footprintOf } from './footprint.js';
import { blobOf } from './format/files.js';
import { openSegments, type SegmentEntry } from './format/segment-file.js';
import { boundsOf, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { supplyIn } from './points.js';

/** A project with other points, whose patches are still the old ones. */
export interface Change {
  state: State;
  /** Where points came or went. */
  areas: Area[];
  addition?: Addition;
  /** The names of the sources. */
  added?: string[];
  removed?: string[];
  duplicates?: string[];
  moved?: string[];
  /** The sources that hold the inputs' points, old or new. */
  ids?: number[];
}

/** Whether the change needs patches, and those that the project has were made by another version of the mesher. */
export function isUpgrade({ state, areas }: Change): boolean {
  return state.mesher !== MESHER_VERSION && areas.length + state.pending.length > 0;
}

/** Whether patches and summaries far from any changed point are still good. */
function keepsPatches(before: State, after: State): boolean {
  const ids = new Set(before.sources.map(({ id }) => id));
  const lasting = after.sources.map(({ id }) => id).filter((id) => ids.has(id));
  return before.mesher === after.mesher && meshesAlike(before.recipe, after.recipe, lasting);
}

async function withRecipeSuited(job: Job, { state, addition }: Change): Promise<State> {
  const { sources, fixed } = state;
  const holding = { sources, bounds: boundsOf(state), options: fixed.options, addition };
  const recipe = sources.length > 0 ? await suitRecipe(job, state.recipe, holding) : state.recipe;
  return { ...state, mesher: MESHER_VERSION, recipe };
}

/** Returns the state with those cells pending, and the route to mesh them by if anything has changed. */
export async function invalidateCells(
  job: Job,
  transaction: Transaction,
  change: Change,
): Promise<{ state: State; route?: Route }> {
  if (change.areas.length === 0 && !isUpgrade(change)) return change;
  const { path, state: before } = transaction;
  const suited = await withRecipeSuited(job, change);
  const state = change.addition ? await compact(job, transaction, suited) : suited;
  transaction.syncAhead(state);
  const { side, origin } = state.fixed;
  const { voxel } = state.recipe.settings;
  const project: ChangingProject = {
    ...supplyIn({ path, state }),
    side,
    origin,
    before: before ?? { sources: [], segments: [] },
    now: state,
    blobOf: (key) => blobOf(path, key),
    open: (segments) => openSegments(path, segments as SegmentEntry[]),
    destination: (ending) => transaction.destination(ending),
    footprint: async () => footprintOf(await openSegments(path, state.segments), voxel),
  };
  const old = before && keepsPatches(before, state) ? state.summaries : undefined;
  const { summaries, route, cells, outdated } = await renewSummaries(job, state.recipe, project, change.areas, old);

  // Cells of a level that is gone from a place must lose their patches.
  const region = outdated?.length ? new Region(outdated) : undefined;
  for (const { cell } of state.patches)
    if (!outdated || region?.meets(areaOfTile(tileOfCell(cell, side), voxel))) cells.add(cell);
  for (const cell of state.pending) cells.add(cell);
  return { state: { ...state, summaries, pending: cells.inOrder() }, route };
}
