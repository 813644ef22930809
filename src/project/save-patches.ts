import type { Cell } from '../core/cells.js';
import { blockTask, destinationOf, type Task, type TaskContext } from '../engine/task.js';
import { patchesOf } from '../meshing/mesh-region.js';
import type { MesherInput } from '../methods/method.js';
import { type PatchEntry, savePatch } from './format/patch-file.js';

interface SaveInput extends MesherInput {
  /** The cells' patches so far. One that comes out the same keeps its file. */
  known: PatchEntry[];
}

async function savePatches(input: SaveInput, context: TaskContext): Promise<PatchEntry[]> {
  const { place, key } = destinationOf(context);
  const entries: PatchEntry[] = [];
  for await (const { cell, patch } of patchesOf(context.kernel, input))
    entries.push(await savePatch(cell as Cell, patch, { place, key: `${key}-${entries.length}.patch` }, input.known));
  return entries;
}

export const SAVE_PATCHES: Task<SaveInput, PatchEntry[]> = {
  ...blockTask('savePatches', savePatches),
  writes: (entries) => entries,
};
