// A block: a few thousand points that lie close together, stored column by column.

import {
  ARRAY_TYPES,
  type ArrayType,
  COLUMNS,
  type ColumnName,
  type PointBatch,
  type Values,
  viewOf,
} from '../core/batch.js';
import { type BlobRef, readChecked, readOfBlob, type TaskRead } from './blobs.js';

export const BLOCK_POINTS = 4096;

export interface StoredColumn {
  name: ColumnName;
  type: ArrayType;
  /** One value stands for all of a block's points. */
  constant: boolean;
}

/** All that a worker needs to read a block. */
export interface BlockRef {
  segment: { blob: BlobRef; columns: StoredColumn[]; flips?: Uint8Array; recordBytes?: number };
  offset: number;
  count: number;
  checksum?: number;
}

function lengthOf({ name, constant }: StoredColumn, count: number): number {
  return COLUMNS[name].width * (constant ? 1 : count);
}

/** Columns are padded, so that each can be viewed in place. */
function columnBytes(column: StoredColumn, count: number): number {
  return Math.ceil((lengthOf(column, count) * ARRAY_TYPES[column.type].BYTES_PER_ELEMENT) / 8) * 8;
}

export function blockBytes(columns: StoredColumn[], count: number): number {
  return columns.reduce((sum, column) => sum + columnBytes(column, count), 0);
}

export const LARGEST_BLOCK = Object.values(COLUMNS).reduce(
  (sum, { width, type }) => sum + width * ARRAY_TYPES[type].BYTES_PER_ELEMENT * BLOCK_POINTS,
  0,
);

/** The points in a block's bytes, without copying. */
export function viewBlock(bytes: Uint8Array, columns: StoredColumn[], count: number): PointBatch {
  const views: Partial<PointBatch['columns']> = {};
  let offset = bytes.byteOffset;
  for (const column of columns) {
    views[column.name] = viewOf(column.type, bytes.buffer, offset, lengthOf(column, count));
    offset += columnBytes(column, count);
  }
  return { count, columns: views as PointBatch['columns'] };
}

function turnGroups(normals: Values, groups: Values, flips: Uint8Array): void {
  for (let point = 0; point < groups.length; point++) {
    if (flips[groups[point]]) for (let at = 3 * point; at < 3 * point + 3; at++) normals[at] = -normals[at];
  }
}

/** The batch is a view of `space`. */
export async function readBlock(
  { segment, offset, count, checksum }: BlockRef,
  space: Uint8Array,
): Promise<PointBatch> {
  const bytes = space.subarray(0, blockBytes(segment.columns, count));
  await readChecked(segment.blob, offset, bytes, checksum);
  const batch = viewBlock(bytes, segment.columns, count);
  const { normal, group } = batch.columns;
  if (normal && group && segment.flips) turnGroups(normal, group, segment.flips);
  return batch;
}

/** For reading only: a block in memory is not copied. */
export async function peekBlock(block: BlockRef, space: Uint8Array): Promise<PointBatch> {
  const { blob, columns } = block.segment;
  return blob.kind === 'memory'
    ? viewBlock(blob.bytes.subarray(block.offset), columns, block.count)
    : readBlock(block, space);
}

export function readsOfBlocks(blocks: BlockRef[]): TaskRead[] {
  return blocks.flatMap(({ segment, offset, count }) =>
    readOfBlob(segment.blob, offset, count * (segment.recordBytes ?? 0) + blockBytes(segment.columns, count)),
  );
}
