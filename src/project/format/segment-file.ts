import { type Bounds, emptyBounds, include, type Vector } from '../../core/bounds.js';
import { checksumOf } from '../../core/checksum.js';
import { readChecked } from '../../store/blobs.js';
import type { FileEntry } from '../../store/checked-files.js';
import { ROW, type Segment } from '../../store/segment.js';
import { blobOf } from './files.js';

/** Its checksum is of the block table and the blocks' checksums. */
export interface SegmentEntry extends FileEntry, Pick<Segment, 'columns' | 'points' | 'sources'> {
  blocks: number;
  bounds: Bounds;
}

export function entryOf({ key, bytes, columns, points, sources, table, checksums }: Segment): SegmentEntry {
  const bounds = emptyBounds();
  const cornerAt = (at: number): Vector => [table[at], table[at + 1], table[at + 2]];
  for (let row = 0; row < table.length; row += ROW.length)
    include(bounds, { min: cornerAt(row + ROW.min), max: cornerAt(row + ROW.max) });
  const checksum = checksumOf(table, checksums as Uint32Array);
  return { key, bytes, checksum, columns, points, sources, blocks: table.length / ROW.length, bounds };
}

async function openSegment(project: string, entry: SegmentEntry): Promise<Segment> {
  const { key, bytes, columns, points, sources, blocks } = entry;
  const blob = blobOf(project, key);
  const tail = new Uint8Array(blocks * (8 * ROW.length + 4));
  await readChecked(blob, bytes - tail.length, tail, entry.checksum);
  const table = new Float64Array(tail.buffer, 0, blocks * ROW.length);
  return {
    key,
    blob,
    bytes,
    columns,
    points,
    sources,
    table,
    checksums: new Uint32Array(tail.buffer, table.byteLength),
  };
}

/** Reads their block tables only. */
export function openSegments(project: string, entries: SegmentEntry[]): Promise<Segment[]> {
  return Promise.all(entries.map((entry) => openSegment(project, entry)));
}
