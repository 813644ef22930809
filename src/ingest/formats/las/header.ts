// The header and variable-length records of LAS 1.0 to 1.5 (ASPRS).

import type { Bounds, Vector } from '../../../core/bounds.js';
import { brokenFileError, inputError } from '../../../core/errors.js';
import { release } from '../../../core/release.js';
import { type Crs, parseCrs } from '../../../crs/crs.js';
import { fromGeoKeys } from '../../../crs/geo-keys.js';
import type { ByteStream } from '../../../io/byte-stream.js';
import type { Seekable } from '../seekable.js';

export interface LasHeader {
  format: number;
  isCompressed: boolean;
  recordSize: number;
  /** The greater of its two counts, and the lesser. They are equal if only one is filled in. */
  count: number;
  lesserCount: number;
  /** The program that wrote it. */
  software: string;
  dataOffset: number;
  scale: Vector;
  offset: Vector;
  /** As stated, which can be wrong. */
  bounds: Bounds;
  prefersWkt: boolean;
  extended: { offset: number; count: number };
  /** The variable-length records that hermesh uses, by "user id/record id". */
  records: Map<string, Buffer>;
  /** It was written to a pipe, and its header came last. */
  isTrailing: boolean;
}

export const RECORD = {
  wkt: 'LASF_Projection/2112',
  otherWkt: 'liblas/2112',
  geoKeys: 'LASF_Projection/34735',
  geoDoubles: 'LASF_Projection/34736',
  extraBytes: 'LASF_Spec/4',
  laszip: 'laszip encoded/22204',
  copc: 'copc/1',
};

/** By point format. */
export const LEAST_RECORD_SIZES = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const SHORTEST_HEADER = 227;
const HEADER_SIZES = [393, 375, 235, SHORTEST_HEADER];
const SEARCH_BYTES = 1 << 20;
const LONGEST_RECORD = 1 << 20;

function truncated(name: string, where: string): Error {
  return brokenFileError(name, `truncated: it ends inside ${where}`);
}

/** Reads records from the stream's position on. The extended ones, after the points, have longer heads. */
export async function readRecords(
  input: ByteStream,
  count: number,
  isExtended: boolean,
  into: LasHeader['records'],
  end: number = Infinity,
): Promise<void> {
  const headSize = isExtended ? 60 : 54;
  for (let index = 0; index < count && input.position + headSize <= end; index++) {
    const head = await input.take(headSize);
    if (head.length < headSize) throw truncated(input.name, 'its variable-length records');
    const key = `${head.toString('latin1', 2, 18).replace(/\0.*/s, '')}/${head.readUInt16LE(18)}`;
    const length = Math.min(
      isExtended ? Number(head.readBigUInt64LE(20)) : head.readUInt16LE(20),
      end - input.position,
    );
    const content =
      Object.values(RECORD).includes(key) && length <= LONGEST_RECORD ? await input.take(length) : undefined;
    if ((content?.length ?? (await input.skip(length))) < length)
      throw truncated(input.name, 'its variable-length records');
    if (content) into.set(key, content);
  }
}

function countsOf(head: Buffer): Pick<LasHeader, 'count' | 'lesserCount'> {
  const legacy = head.length >= SHORTEST_HEADER ? head.readUInt32LE(107) : 0;
  const isVersion14 = head.length >= 255 && head[25] >= 4 && head.readUInt16LE(94) >= 375;
  const full = isVersion14 ? Number(head.readBigUInt64LE(247)) : 0;
  const count = Math.max(legacy, full);
  return { count, lesserCount: Math.min(legacy, full) || count };
}

function check(name: string, { format, recordSize, dataOffset, scale, offset }: LasHeader, headerSize: number): void {
  const problem =
    (format >= LEAST_RECORD_SIZES.length && `point format ${format}, where LAS has 0 to 10`) ||
    (recordSize < LEAST_RECORD_SIZES[format] &&
      `records of ${recordSize} bytes, too short for point format ${format}`) ||
    (dataOffset < headerSize && `points at byte ${dataOffset}, inside the header`) ||
    (!(scale.every((value) => value !== 0) && [...scale, ...offset].every(Number.isFinite)) &&
      `a scale of ${scale.join(', ')} and an offset of ${offset.join(', ')}`);
  if (problem) throw inputError(name, `damaged: its LAS header gives ${problem}.`);
}

/** Whether the header gives one count of points. A writer that was stopped leaves it at zero. */
export function countsPoints(start: Buffer): boolean {
  const { count, lesserCount } = countsOf(start);
  return count > 0 && count === lesserCount;
}

export function hasBlankHeader(start: Buffer): boolean {
  return start.length >= 100 && start.readUInt16LE(94) === 0 && start.readUInt32LE(96) === 0;
}

/** The next place from `start` on where a header begins, blank or not, or the file's size. `end` bounds the search. */
export async function nextHeader(file: Seekable, start: number, end: number = file.size): Promise<number> {
  for (let at = start; at < end; at += SEARCH_BYTES) {
    const bytes = await file.read(at, Math.min(SEARCH_BYTES, end - at) + SHORTEST_HEADER);
    for (let found = bytes.indexOf('LASF'); found >= 0; found = bytes.indexOf('LASF', found + 1)) {
      const head = bytes.subarray(found);
      const isHeader =
        head.length >= 100 && head[24] === 1 && head[25] <= 5 && HEADER_SIZES.includes(head.readUInt16LE(94));
      if (at + found < end && (isHeader || hasBlankHeader(head))) return at + found;
    }
    release(bytes);
  }
  return file.size;
}

/** PDAL cannot go back in a pipe, so it starts with a blank header, and ends with the true one. */
export async function trailingHeader(file: Seekable): Promise<Buffer> {
  for (const size of HEADER_SIZES.filter((each) => 2 * each <= file.size)) {
    const head = await file.read(file.size - size, size);
    if (head.toString('latin1', 0, 4) === 'LASF' && head.readUInt16LE(94) === size) return head;
  }
  throw brokenFileError(
    file.name,
    'truncated: its LAS header is blank, and its writer stopped before it could finish that',
  );
}

/** Leaves the stream at the first point. `trailing` takes the place of the header at the start. */
export async function readLasHeader(input: ByteStream, trailing?: Buffer): Promise<LasHeader> {
  const start = trailing ?? (await input.peek(SHORTEST_HEADER));
  const headerSize = Math.max(SHORTEST_HEADER, start.length < SHORTEST_HEADER ? 0 : start.readUInt16LE(94));
  const first = await input.take(headerSize);
  if (first.length < headerSize) throw truncated(input.name, 'the LAS header');
  const head = trailing ?? first;
  if (head[24] !== 1 || head[25] > 5)
    throw inputError(input.name, `it is LAS ${head[24]}.${head[25]}, and hermesh reads 1.0 to 1.5.`);
  const isVersion14 = head[25] >= 4 && headerSize >= 375;
  const vector = (at: number, stride: number): Vector =>
    [0, 1, 2].map((axis) => head.readDoubleLE(at + stride * axis)) as Vector;
  // Version 1.3 can have one extended record, of waveforms.
  const waveforms = head[25] === 3 && headerSize >= 235 && head[6] & 2 ? Number(head.readBigUInt64LE(227)) : 0;
  const header: LasHeader = {
    format: head[104] & 63,
    isCompressed: head[104] >= 64,
    recordSize: head.readUInt16LE(105),
    ...countsOf(head),
    software: head.toString('latin1', 58, 90).replace(/\0.*/s, ''),
    dataOffset: head.readUInt32LE(96),
    scale: vector(131, 8),
    offset: vector(155, 8),
    bounds: { min: vector(187, 16), max: vector(179, 16) },
    prefersWkt: (head[6] & 16) !== 0,
    extended: isVersion14
      ? { offset: Number(head.readBigUInt64LE(235)), count: head.readUInt32LE(243) }
      : { offset: waveforms, count: Number(waveforms > 0) },
    records: new Map(),
    isTrailing: Boolean(trailing),
  };
  check(input.name, header, headerSize);
  await readRecords(input, head.readUInt32LE(100), false, header.records, header.dataOffset);
  await input.skip(header.dataOffset - input.position);
  if (input.position < header.dataOffset) throw truncated(input.name, 'its variable-length records');
  return header;
}

/** Compressed points follow the offset of their table, unless that could not be filled in. */
export function firstPointAt({ dataOffset, isCompressed, isTrailing }: LasHeader): number {
  return dataOffset + (isCompressed && !isTrailing ? 8 : 0);
}

export function crsOf({ records, prefersWkt }: LasHeader): Crs | undefined {
  const wkt = parseCrs(
    (records.get(RECORD.wkt) ?? records.get(RECORD.otherWkt))?.toString('utf8').replace(/\0.*/s, '') ?? '',
  );
  const directory = records.get(RECORD.geoKeys);
  if ((wkt && prefersWkt) || !directory) return wkt;
  const keyed = fromGeoKeys(directory, records.get(RECORD.geoDoubles));
  // WKT names a system that has no code better than the keys do.
  return keyed?.code || !wkt ? keyed : { ...wkt, verticalUnit: keyed?.verticalUnit ?? wkt.verticalUnit };
}
