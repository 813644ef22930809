// LAS, LAZ and COPC.

import { around, type Bounds, overlaps } from '../../../core/bounds.js';
import { counted, grouped } from '../../../core/wording.js';
import type { ByteStream } from '../../../io/byte-stream.js';
import type { Packet, ReadContext } from '../packet.js';
import { recordPackets } from '../record-packets.js';
import type { Seekable } from '../seekable.js';
import { type LazBody, listChunks } from './chunks.js';
import { chunksOutside } from './copc.js';
import {
  countsPoints,
  crsOf,
  firstPointAt,
  hasBlankHeader,
  type LasHeader,
  nextHeader,
  readLasHeader,
  readRecords,
  trailingHeader,
} from './header.js';
import { firstPoint, lasLayout } from './points.js';
import { countRecords, isLikelyRecord, surplusRecords } from './record-count.js';

/** In bytes: the offset of a table of chunks, and a table of none. */
const EMPTY_LAZ_BODY = 24;

/** Reads the records that follow the points, from a stream that is not yet past them. */
async function readExtended(input: ByteStream, { extended, records }: LasHeader): Promise<void> {
  if (extended.count === 0 || extended.offset < input.position) return;
  await input.skip(extended.offset - input.position);
  await readRecords(input, extended.count, true, records);
}

async function describe(header: LasHeader, context: ReadContext): Promise<void> {
  const crs = crsOf(header);
  if (crs) await context.describe({ crs });
}

/** Stated bounds can be wrong, so they are believed only if they hold the first point, which is never compressed. */
async function liesOutside(file: Seekable, header: LasHeader, box: Bounds): Promise<boolean> {
  const start = await file.read(firstPointAt(header), 12);
  const slack = Math.max(...header.scale);
  const isCredible = start.length === 12 && overlaps(around(firstPoint(start, header), slack), header.bounds);
  return isCredible && !overlaps(box, header.bounds, slack);
}

async function* compressedPackets(
  file: Seekable,
  header: LasHeader,
  { chunks, version }: LazBody,
  context: ReadContext,
): AsyncGenerator<Packet> {
  const layout = lasLayout(header, context.needsTime);
  const outside = context.box && (await chunksOutside(file, header, context.box));
  for (const { position, length, count } of chunks) {
    if (outside?.has(position)) continue;
    for (let skip = 0; skip < count; skip += context.mostPoints) {
      yield {
        kind: 'laz',
        count: Math.min(context.mostPoints, count - skip),
        skip,
        version,
        endsChunk: skip + context.mostPoints >= count,
        bytes: file.slice(position, length),
        layout,
      };
    }
  }
}

function noteCount({ count, lesserCount }: LasHeader, found: number, context: ReadContext): void {
  if (found === count && found === lesserCount) return;
  const single = count > 0 ? counted(count, 'point') : 'no points';
  const stated = lesserCount < count ? `both ${grouped(lesserCount)} and ${grouped(count)} points` : single;
  context.notice(`its header counts ${stated}. It holds ${grouped(found)}, and all are read.`);
}

/** The file at the start of the input, if only a search for the next one's header can tell where it ends. */
async function searchedMember(all: Seekable): Promise<Seekable | undefined> {
  const start = await all.read(0, 375);
  if (hasBlankHeader(start)) {
    const trailing = await nextHeader(all, 1);
    return trailing < all.size ? all.part(0, trailing + (await all.read(trailing + 94, 2)).readUInt16LE()) : all;
  }
  if (start.length < 227) return undefined;
  const data = start.readUInt32LE(96);
  const hasOffsetLast = start[104] >= 64 && (await all.read(data, 8)).toString('hex') === 'f'.repeat(16);
  return !countsPoints(start) || hasOffsetLast ? all.part(0, await nextHeader(all, data)) : undefined;
}

/** Returns what follows the file. */
async function* readSeekable(all: Seekable, context: ReadContext): AsyncGenerator<Packet, Seekable> {
  const searched = await searchedMember(all);
  const file = searched ?? all;
  const [front, back] = [file.stream(), file.stream()];
  try {
    const trailing = hasBlankHeader(await file.read(0, 100)) ? await trailingHeader(file) : undefined;
    const header = await readLasHeader(front, trailing);
    await readExtended(back, header);
    await describe(header, context);
    const isWanted = !(context.box && (await liesOutside(file, header, context.box)));
    const layout = lasLayout(header, context.needsTime);
    let end = header.dataOffset;
    if (!header.isCompressed) {
      const points = await countRecords(file, header);
      noteCount(header, points, context);
      if (isWanted || points !== header.count) yield* recordPackets(front, points, layout);
      end += points * header.recordSize;
    } else if (header.count > 0 || file.size > end + EMPTY_LAZ_BODY) {
      const body = await listChunks(file, header, layout);
      noteCount(header, body.points, context);
      if (isWanted || body.points !== header.count) yield* compressedPackets(file, header, body, context);
      end = body.end;
    }
    return all.part(searched?.size ?? Math.max(end, back.position));
  } finally {
    front.close();
    back.close();
  }
}

/** For a pipe that goes on after the records that its header counts, at byte `start`. Returns what follows the file. */
async function* readSurplus(
  start: number,
  rest: Seekable,
  header: LasHeader,
  context: ReadContext,
): AsyncGenerator<Packet, Seekable> {
  const surplus = await surplusRecords(rest, start, header);
  noteCount(header, header.count + surplus, context);
  const input = rest.stream();
  try {
    yield* recordPackets(input, surplus, lasLayout(header, context.needsTime));
    await readExtended(input, { ...header, extended: { ...header.extended, offset: header.extended.offset - start } });
    await describe(header, context);
    return rest.part(input.position);
  } finally {
    input.close();
  }
}

export async function* readLas(input: ByteStream, context: ReadContext): AsyncGenerator<Packet, Seekable | undefined> {
  const start = await input.peek(255);
  if (input.file || start[104] >= 64 || hasBlankHeader(start) || !countsPoints(start))
    return yield* readSeekable(await context.seekable(input), context);
  // A pipe of plain records is read as it comes. Its offsets count from here, whatever came before.
  input.position = 0;
  const header = await readLasHeader(input);
  await describe(header, context);
  yield* recordPackets(input, header.count, lasLayout(header, context.needsTime));
  if (isLikelyRecord(await input.peek(header.recordSize), header))
    return yield* readSurplus(input.position, await context.seekable(input), header, context);
  await readExtended(input, header);
  await describe(header, context);
  return undefined;
}
