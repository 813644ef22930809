import { withLengths } from '../../core/bytes.js';
import type { Cell } from '../../core/cells.js';
import { checksumOf } from '../../core/checksum.js';
import { release } from '../../core/release.js';
import { ATTRIBUTE_NAMES, type AttributeName } from '../../mesh/attributes.js';
import { type Ownership, type Patch, patchFrom } from '../../mesh/patch.js';
import type { Destination } from '../../store/blobs.js';
import { type FileEntry, loadArrays, saveFile } from '../../store/checked-files.js';
import { blobOf } from './files.js';

// A patch as a project stores it. It is a promise to users, so it does not follow the patch in memory.

/** A cell that was too much for one task has several. */
export interface PatchEntry extends FileEntry {
  cell: Cell;
  triangles: number;
  /** The names of the arrays that follow those that every file has. */
  extra?: (AttributeName | keyof Ownership)[];
}

/** The arrays of every file, in order. */
const STORED_ARRAYS = [
  'positions',
  'normals',
  'colors',
  'confidence',
  'triangles',
  'pieceOf',
  'pieceAreas',
  'border',
] as const;

/** Uses the patch up. If it is one of `known`, that entry serves and nothing is written. */
export async function savePatch(cell: Cell, patch: Patch, to: Destination, known: PatchEntry[]): Promise<PatchEntry> {
  const extra = ([...ATTRIBUTE_NAMES, 'owners', 'buildings'] as const).filter(
    (name) => patch[name].length > 0 && !STORED_ARRAYS.some((stored) => stored === name),
  );
  const parts = withLengths([...STORED_ARRAYS, ...extra].map((name) => patch[name]));
  const triangles = patch.triangles.length / 3;
  const isSame = (entry: PatchEntry): boolean =>
    entry.cell.join() === cell.join() && entry.triangles === triangles && entry.checksum === checksumOf(...parts);
  const entry = known.find(isSame) ?? {
    cell,
    triangles,
    extra: extra.length > 0 ? extra : undefined,
    ...(await saveFile(to, parts)),
  };
  release(...parts);
  return entry;
}

export async function loadPatch(project: string, entry: PatchEntry): Promise<Patch> {
  const names = [...STORED_ARRAYS, ...(entry.extra ?? [])];
  const buffers = await loadArrays(blobOf(project, entry.key), entry, names.length);
  return patchFrom((name) => buffers[names.indexOf(name)] ?? new ArrayBuffer(0));
}
