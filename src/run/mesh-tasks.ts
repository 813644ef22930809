// The tasks that make mesh, by where they leave it.

import type { Kernel } from '../kernel/kernel.js';
import type { Placed } from '../mesh/patch.js';
import { type Goal, type Rim, type Simplified, simplifyTogether } from '../mesh/simplify/seamless.js';
import { type HeldPart, loadPart, storePatch } from '../mesh/stored.js';
import type { TileTask } from '../methods/hrbf/gather.js';
import { type CellsTask, meshCells } from '../methods/hrbf/mesh-cells.js';
import { meshTile } from '../methods/hrbf/mesh-tile.js';
import { type PatchEntry, savePatch } from '../project/patch-file.js';
import type { Destination } from '../store/blobs.js';

export async function collectCells(kernel: Kernel, task: CellsTask): Promise<Placed[]> {
  const all: Placed[] = [];
  for await (const placed of meshCells(kernel, task)) all.push(placed);
  return all;
}

/** Meshes a tile, whole or by cell, and leaves the patches in the store. */
export async function storeMesh(kernel: Kernel, task: TileTask & Destination & { side?: number }): Promise<Placed[]> {
  const { side, place, key } = task;
  const outlines: Placed[] = [];
  for await (const placed of side ? meshCells(kernel, { ...task, side }) : [{ patch: await meshTile(kernel, task) }])
    outlines.push(await storePatch(placed, { place, key: `${key}-${outlines.length}.patch` }));
  return outlines;
}

export type HeldRim = Omit<Rim, 'part'> & { part: HeldPart };

export async function simplify(
  _: Kernel,
  { rims, goal, tag, areRims }: { rims: HeldRim[]; goal: Goal; tag: number[]; areRims: boolean },
): Promise<Simplified> {
  const loaded = await Promise.all(rims.map(async ({ part, taken }) => ({ part: await loadPart(part), taken })));
  return simplifyTogether(loaded, goal, tag, areRims);
}

/** `known` are the cells' patches so far. One that comes out the same keeps its file. */
export async function savePatches(
  kernel: Kernel,
  task: CellsTask & Destination & { known: PatchEntry[] },
): Promise<PatchEntry[]> {
  const entries: PatchEntry[] = [];
  for await (const { cell, patch } of meshCells(kernel, task))
    entries.push(
      await savePatch(cell, patch, { place: task.place, key: `${task.key}-${entries.length}.patch` }, task.known),
    );
  return entries;
}
