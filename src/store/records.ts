// Stores what is not points, such as triangles or a raster, so that it can be found by place as points are.

import type { Bounds } from '../core/bounds.js';
import { joined } from '../core/bytes.js';
import { release } from '../core/release.js';
import { type Destination, putBlob, readBlob } from './blobs.js';
import type { BlockRef } from './block.js';
import { ROW, type Segment } from './segment.js';
import { decodeValue, encodeValue } from './values.js';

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

/** A block for each piece of plain data. Its records are bytes. */
export async function storeValues(
  items: { bounds: Bounds; value: unknown }[],
  to: Destination,
): Promise<Segment | undefined> {
  if (items.length === 0) return undefined;
  const encoded = items.map(({ value }): Uint8Array => encodeValue(value));
  const blocks = items.map(({ bounds }, at) => ({ bounds, count: encoded[at].length }));
  const bytes = joined([new Uint8Array(0), ...encoded]);
  release(...encoded);
  return storeRecords(bytes, 1, blocks, to);
}

export async function valueIn<Value>({ segment, offset, count }: BlockRef): Promise<Value> {
  const bytes = new Uint8Array(count);
  await readBlob(segment.blob, offset, bytes);
  return decodeValue(bytes) as Value;
}
