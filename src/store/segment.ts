// A segment: one run of points, cut into blocks and written as one immutable blob that ends in its block table.

import {
  ARRAY_TYPES,
  COLUMN_NAMES,
  COLUMNS,
  type ColumnName,
  type PointBatch,
  typeOf,
  type Values,
} from '../core/batch.js';
import { boundsOf } from '../core/bounds.js';
import { release } from '../core/release.js';
import { type BlobRef, blobSpace, type Place, putBlob } from './blobs.js';
import { BLOCK_POINTS, blockBytes, type StoredColumn, viewBlock } from './block.js';
import { partition } from './partition.js';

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

/** Moves one column of all the batches into one array. */
function joinColumn({ name, type, constant }: StoredColumn, batches: PointBatch[], count: number): Values {
  if (constant) return (batches[0].columns[name] as Values).slice();
  const { width } = COLUMNS[name];
  const joined = new ARRAY_TYPES[type](count * width);
  let at = 0;
  for (const batch of batches) {
    const part = batch.columns[name];
    const end = at + batch.count * width;
    if (part) for (; at < end; at += part.length) joined.set(part, at);
    at = end;
  }
  return joined;
}

function pick(from: Values, indices: Uint32Array, to: Values): void {
  if (to.length === indices.length) {
    for (let at = 0; at < indices.length; at++) to[at] = from[indices[at]];
    return;
  }
  for (let at = 0; at < indices.length; at++) {
    const point = 3 * indices[at];
    to[3 * at] = from[point];
    to[3 * at + 1] = from[point + 1];
    to[3 * at + 2] = from[point + 2];
  }
}

/** Uses the batches up. None of them may be empty. */
export async function writeSegment(batches: PointBatch[], place: Place, key: string): Promise<Segment> {
  const points = batches.reduce((sum, batch) => sum + batch.count, 0);
  const columns = COLUMN_NAMES.flatMap((name) => describeColumn(name, batches) ?? []);
  const joined = columns.map((column) => joinColumn(column, batches, points));
  release(...batches.flatMap((batch) => Object.values(batch.columns)));
  const { order, ends } = partition(joined[0], BLOCK_POINTS);

  const groups = ends.map((end, block) => order.subarray(ends[block - 1] ?? 0, end));
  const table = new Float64Array(groups.length * ROW.length);
  const bytes = groups.reduce((sum, group) => sum + blockBytes(columns, group.length), table.byteLength);
  const space = blobSpace(place, bytes);
  let offset = 0;
  for (const [row, group] of groups.entries()) {
    const block = viewBlock(space.subarray(offset), columns, group.length);
    for (const [index, { name, constant }] of columns.entries()) {
      const values = block.columns[name] as Values;
      if (constant) values.set(joined[index]);
      else pick(joined[index], group, values);
    }
    const { min, max } = boundsOf(block.columns.position);
    table.set([...min, ...max, offset, group.length], row * ROW.length);
    offset += blockBytes(columns, group.length);
  }
  space.set(new Uint8Array(table.buffer), offset);
  release(order, ...joined);
  return { key, blob: await putBlob(place, key, space), columns, points, bytes, table };
}
