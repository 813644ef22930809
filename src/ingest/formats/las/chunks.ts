// Finds the compressed chunks of a LAZ or COPC file.

import { setImmediate } from 'node:timers/promises';
import { brokenFileError, inputError } from '../../../core/errors.js';
import { release } from '../../../core/release.js';
import { grouped } from '../../../core/wording.js';
import { cutShort } from '../record-packets.js';
import type { Seekable } from '../seekable.js';
import { openDecoder } from './decoder.js';
import { layeredHeadBytes, measureInterleaved } from './decompress.js';
import { firstPointAt, type LasHeader, nextHeader, RECORD } from './header.js';
import type { LasLayout } from './points.js';

interface Chunk {
  position: number;
  length: number;
  count: number;
}

interface Codec {
  /** In points. Without it, the table gives each chunk's own. */
  chunkSize?: number;
  /** The version of the coding, which all its items share. */
  version: number;
  /** Where LAStools has appended its spatial index, or -1. */
  indexAt: number;
}

interface ChunkList {
  chunks: Chunk[];
  /** The byte after the chunks, and after their table and index if they have those. */
  end: number;
}

export type LazBody = ChunkList & Pick<Codec, 'version'> & { points: number };

const VARIABLE_SIZE = 0xffffffff;
const LONGEST_CHUNK = 64 << 20;
/** The item of formats 4 and 5 that has only ever had version 1. */
const WAVE_PACKET = 9;
/** In bytes: how far the end of a chunk table may be from where its decoder stops. */
const TABLE_SLACK = 8;
const EXTENDED_HEAD = 60;
const LONGEST_TRAILER = 4 << 20;

function damaged(name: string, problem: string): Error {
  return brokenFileError(name, `truncated or damaged: ${problem}`);
}

function tooLong(name: string): Error {
  return inputError(
    name,
    'one of its chunks is over the limit of 64 MiB. Compress it again with the usual chunk size.',
  );
}

/** Refuses what cannot be decoded. */
function codecOf(name: string, { records, format }: LasHeader): Codec {
  const codec = records.get(RECORD.laszip);
  if (!codec || codec.length < 34 || codec.length < 34 + 6 * codec.readUInt16LE(32))
    throw damaged(name, 'it is compressed, but has no LASzip record');
  const versions = Array.from({ length: codec.readUInt16LE(32) }, (_, item) => 34 + 6 * item)
    .filter((at) => codec.readUInt16LE(at) !== WAVE_PACKET)
    .map((at) => codec.readUInt16LE(at + 4));
  const unknown = versions.find((version) => !(format < 6 ? [2] : [3, 4]).includes(version));
  const problem =
    (unknown !== undefined && `LASzip item version ${unknown}`) ||
    (new Set(versions).size > 1 && 'LASzip items of several versions') ||
    (codec.readUInt16LE(0) < 2 && 'LASzip without chunks');
  if (problem)
    throw inputError(
      name,
      `this LAZ uses ${problem}, and hermesh cannot read that. Decompress it to LAS first: laszip -i in.laz -o out.las`,
    );
  const chunkSize = codec.readUInt32LE(12);
  if (chunkSize === 0) throw damaged(name, 'its LASzip record gives chunks of no points');
  return {
    chunkSize: chunkSize === VARIABLE_SIZE ? undefined : chunkSize,
    version: versions[0],
    indexAt: Number(codec.readBigInt64LE(24)),
  };
}

/** From PDAL's pipe the offset stands just before the table, which is near the end: the word that points past itself. */
async function trailingTableOffset(file: Seekable): Promise<number> {
  const start = Math.max(0, file.size - LONGEST_TRAILER);
  const tail = await file.read(start, LONGEST_TRAILER);
  for (let at = tail.length - 8; at >= 0; at--)
    if (tail.readUInt32LE(at) + 2 ** 32 * tail.readUInt32LE(at + 4) === start + at + 8) return start + at + 8;
  return file.size;
}

/** Undefined if the writer did not come to make a table. */
async function tableOffset(file: Seekable, { dataOffset, isTrailing }: LasHeader): Promise<number | undefined> {
  if (isTrailing) return trailingTableOffset(file);
  const readOffset = async (at: number): Promise<number> =>
    at + 8 <= file.size ? Number((await file.read(at, 8)).readBigInt64LE()) : file.size;
  const offset = await readOffset(dataOffset);
  if (offset !== -1) return offset === 0 || offset === dataOffset ? undefined : offset;
  // A writer that could not go back puts the offset at the very end.
  const last = await readOffset(file.size - 8);
  return last > dataOffset && last < file.size ? last : undefined;
}

async function readTable(file: Seekable, header: LasHeader, { chunkSize }: Codec, table: number): Promise<ChunkList> {
  let position = firstPointAt(header);
  if (table < position || table + 8 > file.size)
    throw damaged(file.name, `its table of chunks should be at byte ${grouped(table)} of ${grouped(file.size)}`);
  const total = (await file.read(table + 4, 4)).readUInt32LE();
  if (total > (table - position) / 4) throw damaged(file.name, `it claims ${grouped(total)} chunks`);

  const coded = await file.read(table + 8, 16 * total + 64);
  const { decoder, chunk } = openDecoder(coded, 0);
  const [stream, integers] = [decoder.openStream(chunk.byteOffset, chunk.length), decoder.newIntegers(32, 2)];
  // Counts and lengths are each coded as the difference from the last.
  const last = new Uint32Array(2);
  function next(context: 0 | 1): number {
    last[context] += decoder.readDifference(stream, integers, context);
    return last[context];
  }
  const chunks: Chunk[] = [];
  for (let index = 0; index < total; index++) {
    const count = chunkSize ?? next(0);
    const length = next(1);
    if (decoder.bytesLeft(stream) < 0 || position + length > table)
      throw damaged(file.name, `its table of chunks breaks off at number ${grouped(index + 1)}`);
    if (length > LONGEST_CHUNK) throw tooLong(file.name);
    if (count > 0 && length > 0) chunks.push({ position, length, count });
    position += length;
  }
  const end = table + 8 + coded.length - decoder.bytesLeft(stream);
  const following = await nextHeader(file, end - TABLE_SLACK, end + TABLE_SLACK);
  return { chunks, end: following <= end + TABLE_SLACK ? following : end };
}

/**
 * Finds a chunk's length and count from its own content, given the most that they can be. `stated` are the counts that
 * the header would have it hold. A chunk with layers has no points unless it is whole.
 */
async function measureChunk(
  file: Seekable,
  layout: LasLayout,
  { position, length, count: most }: Chunk,
  stated: number[],
): Promise<Chunk> {
  if (layout.format >= 6) {
    const headBytes = layeredHeadBytes(layout);
    const head = await file.read(position, Math.min(length, headBytes));
    let whole = headBytes;
    for (let at = layout.size + 4; at + 4 <= head.length; at += 4) whole += head.readUInt32LE(at);
    return { position, length: whole, count: whole <= length ? head.readUInt32LE(layout.size) : 0 };
  }
  // Noise can come out a little longer than it went in.
  const bytes = await file.read(position, Math.min(length, 2 * (most + 1) * layout.size, LONGEST_CHUNK + 1));
  const measured = measureInterleaved(bytes, layout, most);
  const isUsedUp = measured.count < most;
  if (isUsedUp && bytes.length > LONGEST_CHUNK) throw tooLong(file.name);
  release(bytes);
  const likely = [...stated, most].find((count) => count >= measured.fewest && count <= measured.count);
  return { position, length: measured.length, count: likely ?? measured.fewest };
}

function pointsIn(chunks: Chunk[]): number {
  return chunks.reduce((sum, { count }) => sum + count, 0);
}

/** Without a table, each chunk is found from the end of the one before. */
async function walkChunks(file: Seekable, header: LasHeader, layout: LasLayout, codec: Codec): Promise<ChunkList> {
  if (layout.format < 6 && !codec.chunkSize) throw damaged(file.name, 'it has no table of chunks');
  const chunks: Chunk[] = [];
  const limit = header.extended.offset > header.dataOffset ? header.extended.offset : file.size;
  let position = firstPointAt(header);
  for (let points = 0; position < limit && points < (header.count || Infinity); ) {
    const most = Math.min(codec.chunkSize ?? Infinity, (header.count || Infinity) - points);
    const stated = [header.count - points, header.lesserCount - points];
    const chunk = await measureChunk(file, layout, { position, length: limit - position, count: most }, stated);
    if (chunk.count === 0) break;
    if (chunk.length > LONGEST_CHUNK) throw tooLong(file.name);
    chunks.push(chunk);
    position += chunk.length;
    points += chunk.count;
    if (layout.format < 6 && chunk.count < most) return { chunks, end: limit };
    // Decoding a large file takes long, and a signal must be heard meanwhile.
    await setImmediate();
  }
  return { chunks, end: position };
}

/** A table of chunks of one size does not say how full the last is. The header does, if its count ends in that chunk. */
async function trimLast(file: Seekable, header: LasHeader, layout: LasLayout, chunks: Chunk[]): Promise<void> {
  const last = chunks.at(-1);
  if (!last) return;
  const before = pointsIn(chunks) - last.count;
  const stated = [header.count - before, header.lesserCount - before];
  const isCredible = header.count === header.lesserCount && stated[0] > 0;
  last.count = isCredible ? Math.min(last.count, stated[0]) : (await measureChunk(file, layout, last, stated)).count;
  if (last.count === 0) throw damaged(file.name, 'its last chunk is not whole');
}

async function endOfIndex(file: Seekable, { indexAt }: Codec): Promise<number> {
  if (indexAt <= 0 || indexAt + EXTENDED_HEAD > file.size) return 0;
  const head = await file.read(indexAt, EXTENDED_HEAD);
  return head.includes('LAStools')
    ? Math.min(file.size, indexAt + EXTENDED_HEAD + Number(head.readBigUInt64LE(20)))
    : 0;
}

/** All the chunks that are there, whatever the header counts. Fewer points than that are an error. */
export async function listChunks(file: Seekable, header: LasHeader, layout: LasLayout): Promise<LazBody> {
  const codec = codecOf(file.name, header);
  const table = await tableOffset(file, header);
  const { chunks, end } = await (table === undefined
    ? walkChunks(file, header, layout, codec)
    : readTable(file, header, codec, table));
  if (table !== undefined && codec.chunkSize) await trimLast(file, header, layout, chunks);
  const points = pointsIn(chunks);
  if (points < header.count && points !== header.lesserCount) throw cutShort(file.name, points, header.count);
  return { chunks, points, version: codec.version, end: Math.max(end, await endOfIndex(file, codec)) };
}
