// A segment: one run of points, cut into blocks and written as one immutable blob that ends in its block table.

import {
  ARRAY_TYPES,
  type ArrayType,
  COLUMN_NAMES,
  COLUMNS,
  type ColumnName,
  type PointBatch,
  typeOf,
  type Values,
  viewOf,
} from '../core/batch.js';
import { boundsOf } from '../core/bounds.js';
import { release } from '../core/release.js';
import { type BlobRef, blobSpace, type Place, putBlob } from './blobs.js';
import { BLOCK_POINTS, blockBytes, type StoredColumn, viewBlock } from './block.js';
import { type Partition, partition } from './partition.js';

/** A table row is a block's least x, y, z, its greatest x, y, z, its offset and its count. */
export const ROW = { min: 0, max: 3, offset: 6, count: 7, length: 8 } as const;

export interface Segment {
  key: string;
  blob: BlobRef;
  columns: StoredColumn[];
  points: number;
  bytes: number;
  table: Float64Array;
}

/** Columns that a reader gives a point at a time are stored so; the kernel relies on it. */
const MAY_BE_CONSTANT: ColumnName[] = ['source', 'sensor'];

function describeColumn(name: ColumnName, batches: PointBatch[]): StoredColumn | undefined {
  const parts = batches.map((batch) => batch.columns[name]);
  const first = parts.find(Boolean);
  if (!first) return undefined;
  const isSameConstant = (part?: Values): boolean =>
    part?.length === COLUMNS[name].width && part.every((value, at) => value === first[at]);
  const type = parts.every((part) => !part || typeOf(part) === typeOf(first)) ? typeOf(first) : COLUMNS[name].type;
  return { name, type, constant: MAY_BE_CONSTANT.includes(name) && parts.every(isSameConstant) };
}

function joinPositions(type: ArrayType, batches: PointBatch[], count: number): Values {
  const joined = new ARRAY_TYPES[type](3 * count);
  let at = 0;
  for (const { columns } of batches) {
    joined.set(columns.position, at);
    at += columns.position.length;
  }
  return joined;
}

function blockOfEach({ order, ends }: Partition): Uint32Array {
  const blocks = new Uint32Array(order.length);
  for (let block = 0, at = 0; block < ends.length; block++) {
    for (const end = ends[block]; at < end; at++) blocks[order[at]] = block;
  }
  return blocks;
}

/** Deals values out to their blocks in input order, which is far kinder to the cache than fetching them by block. */
function deal(from: Values, width: number, blocks: Uint32Array, cursors: Uint32Array, to: Values): void {
  const step = from.length === width ? 0 : width;
  for (let point = 0, at = 0; point < blocks.length; point++, at += step) {
    const cursor = cursors[blocks[point]];
    cursors[blocks[point]] = cursor + width;
    to[cursor] = from[at];
    if (width === 1) continue;
    to[cursor + 1] = from[at + 1];
    to[cursor + 2] = from[at + 2];
  }
}

function fillColumn(column: StoredColumn, batches: PointBatch[], blockOf: Uint32Array, blocks: PointBatch[]): void {
  const { name, type, constant } = column;
  const targets = blocks.map((block) => block.columns[name] as Values);
  if (constant) {
    for (const target of targets) target.set(batches[0].columns[name] as Values);
    return;
  }
  const { buffer, BYTES_PER_ELEMENT: size } = targets[0];
  const whole = viewOf(type, buffer, 0, buffer.byteLength / size);
  const cursors = Uint32Array.from(targets, (target) => target.byteOffset / size);
  const { width } = COLUMNS[name];
  let first = 0;
  for (const { count, columns } of batches) {
    deal(columns[name] ?? new ARRAY_TYPES[type](width), width, blockOf.subarray(first, first + count), cursors, whole);
    first += count;
  }
}

/** Uses the batches up. None of them may be empty. */
export async function writeSegment(batches: PointBatch[], place: Place, key: string): Promise<Segment> {
  const points = batches.reduce((sum, batch) => sum + batch.count, 0);
  const columns = COLUMN_NAMES.flatMap((name) => describeColumn(name, batches) ?? []);
  const positions = joinPositions(columns[0].type, batches, points);
  const groups = partition(positions, BLOCK_POINTS);
  const blockOf = blockOfEach(groups);
  release(positions, groups.order);

  const counts = groups.ends.map((end, block) => end - (groups.ends[block - 1] ?? 0));
  const table = new Float64Array(counts.length * ROW.length);
  const bytes = counts.reduce((sum, count) => sum + blockBytes(columns, count), table.byteLength);
  const space = blobSpace(place, bytes);
  let offset = 0;
  const blocks = counts.map((count, row) => {
    table.set([offset, count], row * ROW.length + ROW.offset);
    const block = viewBlock(space.subarray(offset), columns, count);
    offset += blockBytes(columns, count);
    return block;
  });
  for (const column of columns) fillColumn(column, batches, blockOf, blocks);
  release(blockOf, ...batches.flatMap((batch) => Object.values(batch.columns)));

  for (const [row, block] of blocks.entries()) {
    const { min, max } = boundsOf(block.columns.position);
    table.set([...min, ...max], row * ROW.length + ROW.min);
  }
  space.set(new Uint8Array(table.buffer), offset);
  return { key, blob: await putBlob(place, key, space), columns, points, bytes, table };
}
