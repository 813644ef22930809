// LAS, LAZ and COPC.

import { around, type Bounds, overlaps } from '../../../core/bounds.js';
import { inputError } from '../../../core/errors.js';
import type { ByteStream } from '../../../io/byte-stream.js';
import type { Packet, ReadContext } from '../packet.js';
import { recordPackets } from '../record-packets.js';
import type { Seekable } from '../seekable.js';
import { chunksOutside, listChunks } from './chunks.js';
import {
  crsOf,
  firstPointAt,
  hasBlankHeader,
  type LasHeader,
  RECORD,
  readLasHeader,
  readRecords,
  trailingHeader,
} from './header.js';
import { firstPoint, type LasLayout, lasLayout } from './points.js';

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

async function* compressedPackets(file: Seekable, header: LasHeader, context: ReadContext): AsyncGenerator<Packet> {
  const layout = layoutOf(header, context);
  const stated = { scale: header.scale, offset: header.offset, bounds: header.bounds };
  const chunks = await listChunks(file, header);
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
        stated,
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

async function* readSeekable(file: Seekable, context: ReadContext): AsyncGenerator<Packet> {
  const [front, back] = [file.stream(), file.stream()];
  try {
    const header = await readLasHeader(
      front,
      context,
      hasBlankHeader(await file.read(0, 100)) ? await trailingHeader(file) : undefined,
    );
    await readExtended(back, header);
    await describe(header, context);
    if (context.box && (await liesOutside(file, header, context.box))) return;
    if (!header.isCompressed) yield* plainPackets(front, header, context);
    else if (header.count > 0) yield* compressedPackets(file, header, context);
  } finally {
    front.close();
    back.close();
  }
}

export async function* readLas(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const start = await input.peek(105);
  const isCompressed = start[104] >= 64;
  if (input.file || isCompressed || hasBlankHeader(start))
    return yield* readSeekable(await context.seekable(input), context);
  const header = await readLasHeader(input, context);
  await describe(header, context);
  yield* plainPackets(input, header, context);
  await readExtended(input, header);
  await describe(header, context);
  if ((await input.peek(4)).toString('latin1') === 'LASF') {
    throw inputError(input.name, 'a second LAS file follows the first. Give them as separate inputs.');
  }
}
