// What lets a project's next export pass over the tiles that have not changed: for each, a hidden file that is named by
// what the tile was made of, with its entry and, above the leaves, the mesh that its parent needs.

import { bytesOf, joined, withLengths } from '../../core/bytes.js';
import { checksumOf } from '../../core/checksum.js';
import { allKept, arraysOfPatch, PATCH_ARRAYS, type Part, patchFrom } from '../../mesh/patch.js';
import type { Content } from './content.js';
import type { TileFolder } from './folder.js';

export interface Entry extends Content {
  file: string;
  partError: number;
}

function nameOf(signature: string): string {
  return `.cache-${signature}.part`;
}

export async function remember(folder: TileFolder, signature: string, entry: Entry, part?: Part): Promise<void> {
  const arrays = part ? arraysOfPatch(allKept(part).patch) : Array(PATCH_ARRAYS).fill(new Uint8Array(0));
  const body = withLengths([new TextEncoder().encode(JSON.stringify(entry)), ...arrays]);
  await folder.put(nameOf(signature), joined([Uint32Array.of(checksumOf(...body)), ...body].map(bytesOf)));
}

/** Undefined unless both the file and the tile are there and sound. */
export async function recall(folder: TileFolder, signature: string): Promise<{ entry: Entry; part: Part } | undefined> {
  const kept = (await folder.keep(nameOf(signature))) && (await folder.read(nameOf(signature)));
  if (!kept) return undefined;
  const bytes = Buffer.from(kept.buffer, 0, kept.length);
  let end = 4 * (PATCH_ARRAYS + 2);
  if (bytes.length < end || bytes.readUInt32LE() !== checksumOf(bytes.subarray(4))) return undefined;
  const [text, ...arrays] = Array.from({ length: PATCH_ARRAYS + 1 }, (_, at) => {
    const start = end;
    end += bytes.readUInt32LE(4 + 4 * at);
    return new Uint8Array(bytes.subarray(start, end));
  });
  const entry: Entry = JSON.parse(new TextDecoder().decode(text));
  return (await folder.keep(entry.file)) ? { entry, part: patchFrom((_, at) => arrays[at].buffer) } : undefined;
}
