// E57: several scans, each with its own fields and pose.

import { brokenFileError, inputError } from '../../../core/errors.js';
import { grouped } from '../../../core/wording.js';
import { parseCrs } from '../../../crs/crs.js';
import type { ByteStream } from '../../../io/byte-stream.js';
import { translationOf } from '../../poses/matrix.js';
import { PACKET_POINTS, type Packet, type ReadContext } from '../packet.js';
import type { ScanPose } from '../pose.js';
import { cutShort } from '../record-packets.js';
import type { Seekable } from '../seekable.js';
import { logicalOffset, PAGE, type Piece, pagesAround, readLogical } from './pages.js';
import { describeScan, type E57Scan } from './scan.js';
import { streamBytes } from './streams.js';
import { childAt, type Element, parseXml } from './xml.js';

const HEADER_BYTES = 48;
const SECTION_HEADER_BYTES = 32;
const DATA_PACKET = 1;
const LONGEST_XML = 16 << 20;
/** Writers interleave the streams closely. One that runs this far ahead is not a file of theirs. */
const MOST_QUEUED = 32 << 20;

async function readXml(file: Seekable): Promise<Element> {
  const head = await file.read(0, HEADER_BYTES);
  const [size, offset, length, page] = [16, 24, 32, 40].map((at) =>
    head.length < HEADER_BYTES ? Infinity : Number(head.readBigUInt64LE(at)),
  );
  if (file.size < size)
    throw brokenFileError(
      file.name,
      `truncated: it ends at byte ${grouped(file.size)}, before the end that it declares`,
    );
  if (page !== PAGE)
    throw inputError(file.name, `damaged: its header gives pages of ${grouped(page)} bytes, where E57 has ${PAGE}.`);
  if (length > LONGEST_XML)
    throw inputError(file.name, 'its XML is over the limit of 16 MiB. Export fewer scans to a file.');
  return parseXml(file.name, (await readLogical(file, logicalOffset(offset), length)).toString('utf8'));
}

/** Where the next piece of each of the scan's streams lies, one of the file's packets at a time. Only their headers are read. */
async function* piecesOf(file: Seekable, { fileOffset, streamNumbers }: E57Scan): AsyncGenerator<Piece[]> {
  const start = logicalOffset(fileOffset);
  const section = await readLogical(file, start, SECTION_HEADER_BYTES);
  const end = start + Number(section.readBigUInt64LE(8));
  for (let at = logicalOffset(Number(section.readBigUInt64LE(16))), total = 0; at < end; ) {
    // A packet most likely has as many streams as the last.
    let header = await readLogical(file, at, Math.max(4, Math.min(6 + 2 * total, end - at)));
    const [first, length] = [at, header.readUInt16LE(2) + 1];
    at += length;
    if (header[0] !== DATA_PACKET) continue;
    total = length >= 6 && header.length >= 6 ? header.readUInt16LE(4) : Infinity;
    const starts = [6 + 2 * total];
    if (header.length < starts[0] && starts[0] <= length) header = await readLogical(file, first, starts[0]);
    for (let stream = 0; stream < total && starts[stream] <= length; stream++)
      starts.push(starts[stream] + header.readUInt16LE(6 + 2 * stream));
    if (!(starts[total] <= length) || streamNumbers.some((number) => number >= total)) {
      throw inputError(
        file.name,
        `damaged: the data packet before byte ${grouped(at)} does not match the scan's fields.`,
      );
    }
    yield streamNumbers.map((number) => ({ start: first + starts[number], end: first + starts[number + 1] }));
  }
}

function lengthOf(pieces: Piece[]): number {
  return pieces.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** Takes that many bytes from the front of the queue. */
function take(queue: Piece[], length: number): Piece[] {
  const taken: Piece[] = [];
  for (let left = length; left > 0; ) {
    const { start, end } = queue.shift() as Piece;
    taken.push({ start, end: Math.min(end, start + left) });
    if (start + left < end) queue.unshift({ start: start + left, end });
    left -= end - start;
  }
  return taken;
}

async function* scanPackets(file: Seekable, scan: E57Scan, pose: ScanPose): AsyncGenerator<Packet> {
  const { layout } = scan;
  const stored = piecesOf(file, scan);
  const queues: Piece[][] = layout.streams.map(() => []);
  // Whole packets are a multiple of eight points, so every stream is cut between bytes.
  for (let done = 0; done < scan.count; done += PACKET_POINTS) {
    const count = Math.min(PACKET_POINTS, scan.count - done);
    const lengths = layout.streams.map((stream) => streamBytes(stream, count));
    while (queues.some((queue, index) => lengthOf(queue) < lengths[index])) {
      const next = await stored.next();
      if (next.done) throw cutShort(file.name, done, scan.count);
      for (const [index, piece] of next.value.entries()) if (piece.end > piece.start) queues[index].push(piece);
      if (next.value[0].end - Math.min(...queues.map((queue) => queue[0]?.start ?? Infinity)) > MOST_QUEUED)
        throw inputError(file.name, 'its fields are stored over 32 MiB apart. Export it again.');
    }
    const pieces = queues.flatMap((queue, index) => take(queue, lengths[index]));
    const last = pieces.reduce((most, { end }) => Math.max(most, end), 0);
    const first = pieces.reduce((least, { start }) => Math.min(least, start), last);
    const { position, length, start } = pagesAround(file, first, last - first);
    yield { kind: 'streams', count, bytes: file.slice(position, length), start, pieces, layout, pose };
  }
}

export async function* readE57(input: ByteStream, context: ReadContext): AsyncGenerator<Packet, Seekable> {
  const file = await context.seekable(input);
  const root = await readXml(file);
  const scans = (childAt(root, 'data3D')?.children ?? []).map((scan) => describeScan(file.name, scan));
  const origins = scans.map(({ matrix }) => translationOf(matrix));
  await context.describe({ crs: parseCrs(childAt(root, 'coordinateMetadata')?.text ?? ''), viewpoint: origins[0] });
  // One merged cloud has a pose only to shift it, and no scanner stood there. Scans at several places had one.
  const hasStations = new Set(origins.map(String)).size > 1;
  for (const [at, scan] of scans.entries()) {
    const sensor = hasStations || scan.isStation ? origins[at] : undefined;
    yield* file.keptOpen(scanPackets(file, scan, { matrix: scan.matrix, sensor }));
  }
  return file.part(Math.max(HEADER_BYTES, Number((await file.read(16, 8)).readBigUInt64LE())));
}
