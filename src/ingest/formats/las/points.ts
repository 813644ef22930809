// LAS point records, formats 0 to 10.

import { NOISE, type PointBatch, WITHHELD } from '../../../core/batch.js';
import type { Vector } from '../../../core/bounds.js';
import { FIELDS, type Field, fieldsOf } from '../fields.js';
import {
  decodeRecords,
  type RecordField,
  type RecordLayout,
  SCALAR_BYTES,
  SCALAR_TYPES,
  type ScalarType,
} from '../records.js';
import { type LasHeader, LEAST_RECORD_SIZES, RECORD } from './header.js';

const COLOR_OFFSETS: Record<number, number> = { 2: 20, 3: 28, 5: 28, 7: 30, 8: 30, 10: 30 };
const DESCRIPTOR_BYTES = 192;
const [HAS_NO_DATA, HAS_SCALE, HAS_OFFSET] = [1, 8, 16];
const [LOW_NOISE, HIGH_NOISE] = [7, 18];

export interface LasLayout extends RecordLayout {
  format: number;
  /** The program that wrote the file. */
  software: string;
}

function noDataOf(descriptor: Buffer, at: number, type: ScalarType): number {
  if (type === 'float64') return descriptor.readDoubleLE(at);
  if (type === 'float32') return Math.fround(descriptor.readDoubleLE(at));
  return Number(type.startsWith('u') ? descriptor.readBigUInt64LE(at) : descriptor.readBigInt64LE(at));
}

/** The normal among the extra bytes: three values, or one array of three. */
function normalFields(descriptors: Buffer, start: number, recordSize: number): RecordField[] {
  const values: (Omit<RecordField, 'field'> & { name: string })[] = [];
  let offset = start;
  for (let at = 0; at + DESCRIPTOR_BYTES <= descriptors.length; at += DESCRIPTOR_BYTES) {
    const descriptor = descriptors.subarray(at);
    const [kind, options] = [descriptor[2], descriptor[3]];
    // Undocumented bytes keep their count where the others keep their options.
    if (kind === 0) offset += options;
    const type = SCALAR_TYPES[(kind - 1) % 10];
    const parts = Math.ceil(kind / 10);
    const name = descriptor.toString('latin1', 4, 36).replace(/\0.*/s, '');
    for (let part = 0; part < parts && parts <= 3; part++, offset += SCALAR_BYTES[type]) {
      values.push({
        name: parts === 1 ? name : name + part,
        type,
        offset,
        scale: options & HAS_SCALE ? descriptor.readDoubleLE(112 + 8 * part) : 1,
        shift: options & HAS_OFFSET ? descriptor.readDoubleLE(136 + 8 * part) : 0,
        noData: options & HAS_NO_DATA ? noDataOf(descriptor, 40 + 8 * part, type) : undefined,
      });
    }
  }
  const fields = fieldsOf(values.map(({ name }) => name));
  return values.flatMap((value, index) => {
    const field = fields[index];
    const isInRecord = value.offset + SCALAR_BYTES[value.type] <= recordSize;
    return field && FIELDS[field].column === 'normal' && isInRecord ? { ...value, field } : [];
  });
}

export function lasLayout(header: LasHeader, needsTime: boolean): LasLayout {
  const { format, recordSize: size, scale, offset: shift, software } = header;
  const extraBytes = header.records.get(RECORD.extraBytes);
  const triple = (names: Field[], type: ScalarType, start: number): RecordField[] =>
    names.map((field, part) => ({ field, type, offset: start + part * SCALAR_BYTES[type] }));
  const fields: RecordField[] = [
    ...triple(['x', 'y', 'z'], 'int32', 0).map((field, axis) => ({ ...field, scale: scale[axis], shift: shift[axis] })),
    { field: 'intensity', type: 'uint16', offset: 12 },
    ...(format in COLOR_OFFSETS ? triple(['red', 'green', 'blue'], 'uint16', COLOR_OFFSETS[format]) : []),
    ...(extraBytes ? normalFields(extraBytes, LEAST_RECORD_SIZES[format], size) : []),
  ];
  if (needsTime && format !== 0 && format !== 2)
    fields.push({ field: 'time', type: 'float64', offset: format < 6 ? 20 : 22 });
  return { format, software, size, littleEndian: true, fields };
}

export function firstPoint(bytes: Buffer, { scale, offset }: LasHeader): Vector {
  return scale.map((factor, axis) => bytes.readInt32LE(4 * axis) * factor + offset[axis]) as Vector;
}

export function decodeLas(bytes: Uint8Array, count: number, layout: LasLayout): PointBatch {
  const [classes, flags, returnNumber, returnCount] = Array.from({ length: 4 }, () => new Uint8Array(count));
  const isLegacy = layout.format < 6;
  const returnBits = isLegacy ? 3 : 4;
  const returnMask = (1 << returnBits) - 1;
  for (let point = 0, at = 0, size = layout.size; point < count; point++, at += size) {
    const code = isLegacy ? bytes[at + 15] & 31 : bytes[at + 16];
    const isNoise = code === LOW_NOISE || (code === HIGH_NOISE && !isLegacy);
    classes[point] = code;
    flags[point] = (bytes[at + 15] & (isLegacy ? 128 : 4) ? WITHHELD : 0) | (isNoise ? NOISE : 0);
    returnNumber[point] = bytes[at + 14] & returnMask;
    returnCount[point] = (bytes[at + 14] >> returnBits) & returnMask;
  }
  const batch = decodeRecords(bytes, count, layout);
  Object.assign(batch.columns, { class: classes, flags, returnNumber, returnCount });
  return batch;
}
