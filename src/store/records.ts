// Stores what is not points, such as triangles or a raster, so that it can be found by place as points are.

import type { Bounds } from '../core/bounds.js';
import { type Destination, putBlob, readBlob } from './blobs.js';
import type { BlockRef } from './block.js';
import { ROW, type Segment } from './segment.js';

/** The `blocks` lie in `bytes` one after another. */
export async function storeRecords(
  bytes: Uint8Array,
  recordBytes: number,
  blocks: { bounds: Bounds; count: number }[],
  { place, key }: Destination,
): Promise<Segment> {
  const table = new Float64Array(ROW.length * blocks.length);
  let points = 0;
  for (const [at, { bounds, count }] of blocks.entries()) {
    table.set([...bounds.min, ...bounds.max, points * recordBytes, count], ROW.length * at);
    points += count;
  }
  const blob = await putBlob(place, key, bytes);
  return { key, blob, columns: [], recordBytes, points, bytes: bytes.length, table, sources: [] };
}

/** For reading only: a block in memory is not copied. */
export async function peekRecords({
  segment: { blob, recordBytes = 0 },
  offset,
  count,
}: BlockRef): Promise<Uint8Array> {
  if (blob.kind === 'memory') return blob.bytes.subarray(offset, offset + count * recordBytes);
  const bytes = new Uint8Array(count * recordBytes);
  await readBlob(blob, offset, bytes);
  return bytes;
}
