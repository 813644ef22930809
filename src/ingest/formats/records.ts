// Binary records of one size.

import type { PointBatch } from '../../core/batch.js';
import { dataViewOf } from '../../core/bytes.js';
import { emptyBatch, FIELDS, type Field, type FieldSlot, slotOf } from './fields.js';

/** In the order in which LAS numbers the types of its extra bytes. */
export const SCALAR_BYTES = {
  uint8: 1,
  int8: 1,
  uint16: 2,
  int16: 2,
  uint32: 4,
  int32: 4,
  uint64: 8,
  int64: 8,
  float32: 4,
  float64: 8,
} as const;

export type ScalarType = keyof typeof SCALAR_BYTES;

export const SCALAR_TYPES = Object.keys(SCALAR_BYTES) as ScalarType[];

export interface RecordField {
  field: Field;
  type: ScalarType;
  offset: number;
  /** Bytes from one point's value to the next, if not a record's size. */
  stride?: number;
  /** The value is what is stored times `scale`, plus `shift`. */
  scale?: number;
  shift?: number;
  /** A stored value that stands for none. */
  noData?: number;
}

export interface RecordLayout {
  size: number;
  littleEndian: boolean;
  fields: RecordField[];
}

export function readScalar(view: DataView, at: number, type: ScalarType, littleEndian: boolean): number {
  switch (type) {
    case 'float32':
      return view.getFloat32(at, littleEndian);
    case 'float64':
      return view.getFloat64(at, littleEndian);
    case 'uint8':
      return view.getUint8(at);
    case 'int8':
      return view.getInt8(at);
    case 'uint16':
      return view.getUint16(at, littleEndian);
    case 'int16':
      return view.getInt16(at, littleEndian);
    case 'uint32':
      return view.getUint32(at, littleEndian);
    case 'int32':
      return view.getInt32(at, littleEndian);
    case 'uint64':
      return Number(view.getBigUint64(at, littleEndian));
    case 'int64':
      return Number(view.getBigInt64(at, littleEndian));
  }
}

function copyField(view: DataView, layout: RecordLayout, field: RecordField, target: FieldSlot): void {
  const { values, part, stride } = target;
  const { length } = values;
  const { littleEndian } = layout;
  const { type, scale = 1, shift = 0, noData = Number.NaN, stride: step = layout.size } = field;
  let from = field.offset;
  let to = part;
  // The common types have loops of their own, which run three times as fast.
  const common = Number.isNaN(noData) && type;
  if (common === 'float32') {
    for (; to < length; to += stride, from += step) values[to] = view.getFloat32(from, littleEndian) * scale + shift;
  } else if (common === 'float64') {
    for (; to < length; to += stride, from += step) values[to] = view.getFloat64(from, littleEndian) * scale + shift;
  } else if (common === 'int32') {
    for (; to < length; to += stride, from += step) values[to] = view.getInt32(from, littleEndian) * scale + shift;
  } else if (common === 'uint16') {
    for (; to < length; to += stride, from += step) values[to] = view.getUint16(from, littleEndian) * scale + shift;
  } else {
    for (; to < length; to += stride, from += step) {
      const stored = readScalar(view, from, type, littleEndian);
      values[to] = stored === noData ? Number.NaN : stored * scale + shift;
    }
  }
}

export function decodeRecords(bytes: Uint8Array, count: number, layout: RecordLayout): PointBatch {
  const narrow = layout.fields.every(({ field, type }) => FIELDS[field].column !== 'position' || type === 'float32');
  const batch = emptyBatch(count, narrow ? 'float32' : 'float64');
  const view = dataViewOf(bytes);
  for (const field of layout.fields) copyField(view, layout, field, slotOf(batch, field.field));
  return batch;
}
