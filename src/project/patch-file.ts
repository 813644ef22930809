import type { Cell } from '../core/cells.js';
import { checksumOf } from '../core/checksum.js';
import { release } from '../core/release.js';
import { arraysOfPatch, PATCH_ARRAYS, type Patch, patchFrom } from '../mesh/patch.js';
import type { Destination } from '../store/blobs.js';
import { type FileEntry, framed, loadArrays, saveFile } from './files.js';

/** A tile that was too much for one task has several. */
export interface PatchEntry extends FileEntry {
  cell: Cell;
  triangles: number;
}

/** Uses the patch up. If it is one of `known`, that entry serves and nothing is written. */
export async function savePatch(cell: Cell, patch: Patch, to: Destination, known: PatchEntry[]): Promise<PatchEntry> {
  const parts = framed(arraysOfPatch(patch));
  const triangles = patch.triangles.length / 3;
  const isSame = (entry: PatchEntry): boolean =>
    entry.cell.join() === cell.join() && entry.triangles === triangles && entry.checksum === checksumOf(...parts);
  const entry = known.find(isSame) ?? { cell, triangles, ...(await saveFile(to, parts)) };
  release(...parts);
  return entry;
}

export async function loadPatch(project: string, entry: PatchEntry): Promise<Patch> {
  const buffers = await loadArrays(project, entry, PATCH_ARRAYS);
  return patchFrom((index) => buffers[index]);
}
