// LAS, LAZ and COPC.

import { around, type Bounds, overlaps } from '../../../core/bounds.js';
import type { ByteStream } from '../../../io/byte-stream.js';
import type { Packet, ReadContext } from '../packet.js';
import { recordPackets } from '../record-packets.js';
import type { Seekable } from '../seekable.js';
import { type Chunk, chunksOutside, listChunks } from './chunks.js';
import {
  countsPoints,
  crsOf,
  firstPointAt,
  hasBlankHeader,
  type LasHeader,
  nextHeader,
  RECORD,
  readLasHeader,
  readRecords,
  trailingHeader,
} from './header.js';
import { firstPoint, type LasLayout, lasLayout } from './points.js';

/** In bytes: how far the end of a chunk table may be from where its decoder stops. */
const TABLE_SLACK = 8;

function layoutOf({ format, recordSize, scale, offset, records }: LasHeader, context: ReadContext): LasLayout {
  return lasLayout(format, recordSize, scale, offset, records.get(RECORD.extraBytes), context.needsTime);
}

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
  const isCredible =
    start.length === 12 && overlaps(around(firstPoint(start, header.scale, header.offset), slack), header.bounds);
  return isCredible && !overlaps(box, header.bounds, slack);
}

async function* compressedPackets(
  file: Seekable,
  header: LasHeader,
  chunks: Chunk[],
  context: ReadContext,
): AsyncGenerator<Packet> {
  const layout = layoutOf(header, context);
  const outside = context.box && (await chunksOutside(file, header, context.box));
  for (const { position, length, count } of chunks) {
    if (outside?.has(position)) continue;
    for (let skip = 0; skip < count; skip += context.mostPoints) {
      yield {
        kind: 'laz',
        count: Math.min(context.mostPoints, count - skip),
        skip,
        bytes: file.slice(position, length),
        layout,
      };
    }
  }
}

async function* plainPackets(input: ByteStream, header: LasHeader, context: ReadContext): AsyncGenerator<Packet> {
  const layout = layoutOf(header, context);
  // A writer that was stopped leaves the count at zero.
  const isUncounted =
    header.count === 0 &&
    header.extended.count === 0 &&
    !header.isTrailing &&
    (await input.peek(layout.size)).length === layout.size;
  if (isUncounted)
    context.notice('its header counts no points, but records follow. They are read to the end of the data.');
  for await (const { count, bytes, share } of recordPackets(input, isUncounted ? undefined : header.count, layout))
    yield { kind: 'las', count, bytes, share, layout };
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
    const header = await readLasHeader(
      front,
      context,
      hasBlankHeader(await file.read(0, 100)) ? await trailingHeader(file) : undefined,
    );
    await readExtended(back, header);
    await describe(header, context);
    const isWanted = !(context.box && (await liesOutside(file, header, context.box)));
    let end = header.dataOffset + header.count * header.recordSize;
    if (!header.isCompressed && isWanted) yield* plainPackets(front, header, context);
    if (header.isCompressed && header.count > 0) {
      const table = await listChunks(file, header);
      if (isWanted) yield* compressedPackets(file, header, table.chunks, context);
      const next = await nextHeader(file, table.end - TABLE_SLACK, table.end + TABLE_SLACK);
      end = next <= table.end + TABLE_SLACK ? next : table.end;
    }
    return all.part(searched?.size ?? Math.max(end, back.position));
  } finally {
    front.close();
    back.close();
  }
}

export async function* readLas(input: ByteStream, context: ReadContext): AsyncGenerator<Packet, Seekable | undefined> {
  const start = await input.peek(255);
  if (input.file || start[104] >= 64 || hasBlankHeader(start) || !countsPoints(start))
    return yield* readSeekable(await context.seekable(input), context);
  // A pipe of plain records is read as it comes. Its offsets count from here, whatever came before.
  input.position = 0;
  const header = await readLasHeader(input, context);
  await describe(header, context);
  yield* plainPackets(input, header, context);
  await readExtended(input, header);
  await describe(header, context);
  return undefined;
}
