// How many records an uncompressed LAS file holds. Writers that were stopped, and editors, leave wrong counts.

import { around, longestSide, overlaps } from '../../../core/bounds.js';
import type { Seekable } from '../seekable.js';
import { type LasHeader, nextHeader } from './header.js';
import { firstPoint } from './points.js';

/** A true record lies near the header's bounds, even if those are stale. Padding and other data do not. */
export function isLikelyRecord(bytes: Buffer, header: LasHeader): boolean {
  const { recordSize, bounds } = header;
  if (bytes.length < recordSize || !bytes.some(Boolean) || bytes.toString('latin1', 0, 4) === 'LASF') return false;
  return overlaps(around(firstPoint(bytes, header), longestSide(bounds)), bounds);
}

/** The bytes that could be records, in what follows byte `start` of the file. */
async function roomIn(rest: Seekable, start: number, { extended }: LasHeader): Promise<number> {
  return extended.count > 0 && extended.offset >= start
    ? Math.min(rest.size, extended.offset - start)
    : nextHeader(rest, 0);
}

/** The records that the header does not count. `rest` follows the counted ones, from byte `start` of the file. */
export async function surplusRecords(rest: Seekable, start: number, header: LasHeader): Promise<number> {
  const size = header.recordSize;
  if (!isLikelyRecord(await rest.read(0, size), header)) return 0;
  const room = await roomIn(rest, start, header);
  return room > 0 && room % size === 0 && (await rest.read(room - size, size)).some(Boolean) ? room / size : 0;
}

/** For a file that is cut short it gives more records than are there, so that reading them fails. */
export async function countRecords(file: Seekable, header: LasHeader): Promise<number> {
  const { count, lesserCount, dataOffset, recordSize, isTrailing } = header;
  if (isTrailing) return count;
  if (count === 0 || lesserCount < count) {
    const records = (await roomIn(file.part(dataOffset), dataOffset, header)) / recordSize;
    if (count === 0) return records < 1 ? 0 : Math.ceil(records);
    if (Math.floor(records) === lesserCount) return lesserCount;
  }
  const end = dataOffset + count * recordSize;
  return end < file.size ? count + (await surplusRecords(file.part(end), end, header)) : count;
}
