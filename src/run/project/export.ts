// Writes a project's patches as a mesh.

import { overlaps } from '../../core/bounds.js';
import { CELL_SIDE, type Cell, tileOfCell } from '../../core/cells.js';
import { HermeshError } from '../../core/errors.js';
import { BRICK, KEY_LIMIT, worldBox } from '../../core/lattice.js';
import type { Placed } from '../../mesh/patch.js';
import { loadPatch, type PatchEntry } from '../../project/patch-file.js';
import type { Snapshot } from '../../project/snapshot.js';
import { boundsOf, crsOf, pointsIn, recipeOf, type State } from '../../project/state.js';
import type { Outputs, Subject, Summary } from '../deliver.js';
import { deriveCentres } from '../derive.js';
import type { Job } from '../job.js';
import type { Order } from '../orders.js';
import { measureFit } from '../report.js';
import { storedFlips } from './graph.js';
import { pointsOf } from './points.js';
import { holdingsOf } from './update.js';

/** Those in the orders' boxes, and enough around them to judge a loose piece by its whole area. */
function patchesFor({ patches, fixed: { side, lengths } }: State, orders: Order[]): PatchEntry[] {
  const margin = { plan: BRICK + lengths.minArea / lengths.voxel ** 2, height: KEY_LIMIT * BRICK };
  return patches.filter(({ cell }) =>
    orders.some(({ box }) => !box || overlaps(box, worldBox(tileOfCell(cell, side), lengths.voxel, margin))),
  );
}

async function* loadPatches(job: Job, { path, state }: Snapshot, entries: PatchEntry[]): AsyncGenerator<Placed> {
  const points = (pointsIn(state) * entries.length) / state.patches.length;
  for (const [at, entry] of entries.entries()) {
    const cell = entry.cell.map((place) => Math.floor((place * state.fixed.side) / CELL_SIDE)) as Cell;
    yield { patch: await loadPatch(path, entry), cell };
    const fraction = (at + 1) / entries.length;
    job.progress({ stage: 'export', count: Math.round(fraction * points), fraction });
    // Nothing here waits for the system, so signals would go unheard.
    await new Promise(setImmediate);
  }
}

/** No tile may be pending. */
export async function exportSnapshot(job: Job, snapshot: Snapshot, outputs: Outputs): Promise<Summary> {
  const { path, state } = snapshot;
  if (state.sources.length === 0) throw new HermeshError('input', `${path} holds no points. Add some first.`);
  const entries = job.options.report ? state.patches : patchesFor(state, outputs.orders);
  const recipe = recipeOf(state);
  const subject: Subject = {
    recipe,
    points: pointsIn(state),
    skipped: state.sources.reduce((sum, { skipped }) => sum + skipped, 0),
    bounds: boundsOf(state),
    crs: crsOf(state),
    anchor: state.fixed.origin,
    mayGrow: true,
    expectedVertices: entries.reduce((sum, { triangles }) => sum + triangles / 2, 0),
  };
  outputs.expect(subject);
  const summary = await outputs.deliver(subject, {
    patches: loadPatches(job, snapshot, entries),
    isWhole: entries.length === state.patches.length,
    async measureFit(fragments) {
      const points = await pointsOf(snapshot);
      const centres = await deriveCentres(job, points, recipe, { flipsFor: await storedFlips(snapshot) });
      return measureFit(job, recipe, { points, centres }, fragments);
    },
  });
  return { ...summary, tiles: holdingsOf({ ...state, patches: entries }).tiles };
}
