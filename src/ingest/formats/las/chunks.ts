// Finds the compressed chunks of a LAZ or COPC file.

import { type Bounds, overlaps, type Vector } from '../../../core/bounds.js';
import { brokenFileError, inputError } from '../../../core/errors.js';
import { grouped } from '../../../core/wording.js';
import { cutShort } from '../record-packets.js';
import type { Seekable } from '../seekable.js';
import { openDecoder } from './decoder.js';
import { firstPointAt, type LasHeader, RECORD } from './header.js';

export interface Chunk {
  position: number;
  length: number;
  count: number;
}

const VARIABLE_SIZE = 0xffffffff;
const LONGEST_CHUNK = 64 << 20;
/** The newer formats keep their waveforms in a layer that can be passed over. */
const WAVEFORM_FORMATS = [4, 5];
const HIERARCHY_ENTRY = 32;
const LONGEST_TRAILER = 4 << 20;

function damaged(name: string, problem: string): Error {
  return brokenFileError(name, `truncated or damaged: ${problem}`);
}

/** Returns the chunk size, or refuses what cannot be decoded. */
function checkCodec(name: string, { records, format }: LasHeader): number {
  const codec = records.get(RECORD.laszip);
  if (!codec || codec.length < 34 || codec.length < 34 + 6 * codec.readUInt16LE(32))
    throw damaged(name, 'it is compressed, but has no LASzip record');
  const versions = Array.from({ length: codec.readUInt16LE(32) }, (_, item) => codec.readUInt16LE(38 + 6 * item));
  const unknown = versions.find((version) => version !== (format < 6 ? 2 : 3));
  const problem =
    (WAVEFORM_FORMATS.includes(format) && `point format ${format}, which has waveforms`) ||
    (unknown !== undefined && `LASzip item version ${unknown}`) ||
    (codec.readUInt16LE(0) < 2 && 'LASzip without chunks');
  if (problem)
    throw inputError(
      name,
      `this LAZ uses ${problem}, and hermesh cannot read that. Decompress it to LAS first: laszip -i in.laz -o out.las`,
    );
  return codec.readUInt32LE(12);
}

/** From PDAL's pipe the offset stands just before the table, which is near the end: the word that points past itself. */
async function trailingTableOffset(file: Seekable): Promise<number> {
  const start = Math.max(0, file.size - LONGEST_TRAILER);
  const tail = await file.read(start, LONGEST_TRAILER);
  for (let at = tail.length - 8; at >= 0; at--)
    if (tail.readUInt32LE(at) + 2 ** 32 * tail.readUInt32LE(at + 4) === start + at + 8) return start + at + 8;
  return file.size;
}

async function tableOffset(file: Seekable, { dataOffset, isTrailing }: LasHeader): Promise<number> {
  if (isTrailing) return trailingTableOffset(file);
  const readOffset = async (at: number): Promise<number> =>
    at + 8 <= file.size ? Number((await file.read(at, 8)).readBigInt64LE()) : file.size;
  const offset = await readOffset(dataOffset);
  // A writer that could not go back puts the offset at the very end.
  return offset === -1 ? readOffset(file.size - 8) : offset;
}

/** `end` is that of their table, to within the few bytes that its decoder reads ahead. */
export async function listChunks(file: Seekable, header: LasHeader): Promise<{ chunks: Chunk[]; end: number }> {
  const chunkSize = checkCodec(file.name, header);
  const table = await tableOffset(file, header);
  let position = firstPointAt(header);
  if (table < position || table + 8 > file.size)
    throw damaged(file.name, `its table of chunks should be at byte ${grouped(table)} of ${grouped(file.size)}`);
  const total = (await file.read(table + 4, 4)).readUInt32LE();
  if (total > (table - position) / 4) throw damaged(file.name, `it claims ${grouped(total)} chunks`);

  const coded = await file.read(table + 8, 16 * total + 64);
  const { decoder, start } = openDecoder(coded, 0);
  const [stream, integers] = [decoder.openStream(start, coded.length), decoder.newIntegers(32, 2)];
  // Counts and lengths are each coded as the difference from the last.
  const last = new Uint32Array(2);
  function next(context: 0 | 1): number {
    last[context] += decoder.readDifference(stream, integers, context);
    return last[context];
  }
  const chunks: Chunk[] = [];
  let points = 0;
  for (let index = 0; index < total; index++) {
    const count = Math.min(chunkSize === VARIABLE_SIZE ? next(0) : chunkSize, header.count - points);
    const length = next(1);
    if (decoder.bytesLeft(stream) < 0 || position + length > table)
      throw damaged(file.name, `its table of chunks breaks off at number ${grouped(index + 1)}`);
    if (length > LONGEST_CHUNK)
      throw inputError(
        file.name,
        'one of its chunks is over the limit of 64 MiB. Compress it again with the usual chunk size.',
      );
    if (count > 0) chunks.push({ position, length, count });
    position += length;
    points += count;
  }
  if (points < header.count) throw cutShort(file.name, points, header.count);
  return { chunks, end: table + 8 + coded.length - decoder.bytesLeft(stream) };
}

/** The positions of the chunks whose COPC nodes lie wholly outside the box. */
export async function chunksOutside(file: Seekable, { records }: LasHeader, box: Bounds): Promise<Set<number>> {
  const outside = new Set<number>();
  const info = records.get(RECORD.copc);
  if (!info || info.length < 56) return outside;
  const halfSide = info.readDoubleLE(24);
  const pages = new Map([[Number(info.readBigUInt64LE(40)), Number(info.readBigUInt64LE(48))]]);
  for (const [pageOffset, pageLength] of pages) {
    const page = await file.read(pageOffset, Math.min(pageLength, LONGEST_CHUNK));
    for (let at = 0; at + HIERARCHY_ENTRY <= page.length; at += HIERARCHY_ENTRY) {
      const side = (2 * halfSide) / 2 ** page.readInt32LE(at);
      const corner = [0, 1, 2].map(
        (axis) => info.readDoubleLE(8 * axis) - halfSide + side * page.readInt32LE(at + 4 + 4 * axis),
      );
      const [offset, length, count] = [
        Number(page.readBigUInt64LE(at + 16)),
        page.readInt32LE(at + 24),
        page.readInt32LE(at + 28),
      ];
      // Rounding to the file's scale can put a point just outside its node.
      const node = {
        min: corner.map((low) => low - side / 100) as Vector,
        max: corner.map((low) => low + side * 1.01) as Vector,
      };
      if (count === -1 && !pages.has(offset)) pages.set(offset, length);
      else if (count > 0 && !overlaps(node, box)) outside.add(offset);
    }
  }
  return outside;
}
