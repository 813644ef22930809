// Turns a chunk of LAZ into LAS records. Only the fields that hermesh reads are sure to be right in them.

import { dataViewOf } from '../../../core/bytes.js';
import { brokenFileError } from '../../../core/errors.js';
import {
  LAZ_CLASS,
  LAZ_COLOUR,
  LAZ_EXTRA_BYTES,
  LAZ_FLAGS,
  LAZ_HEIGHT,
  LAZ_INTENSITY,
  LAZ_PLAN,
  LAZ_TIME,
} from '../../../core/kernel-constants.js';
import type { Packet } from '../packet.js';
import { SCALAR_BYTES } from '../records.js';
import { type Decoder, openDecoder } from './decoder.js';
import { LEAST_RECORD_SIZES } from './header.js';
import type { LasLayout } from './points.js';

type LazPacket = Packet & { kind: 'laz' };

interface OpenChunk {
  streams: number[];
  decode(into: number, count: number): void;
}

/** By point format, without the one for each extra byte. */
const STANDARD_LAYERS: Record<number, number> = { 6: 9, 7: 10, 8: 11, 9: 10, 10: 12 };
/** An extra byte's models, stream and last values, for all four channels. */
const ROOM_PER_BYTE = 7 << 10;
/** V8 optimises WebAssembly for a function's next call, so one long call would run slowly to its end. */
const SLICE_POINTS = 2048;
/** Copying a record writes past its end. */
const OVERHANG = 32;
/** The decoder reads this far ahead, so no stream is shorter. */
const CODE_BYTES = 4;
/** The last point uses up its stream. This allows for a writer that pads it. */
const MOST_SPARE_BYTES = 8;

function tooFew(name: string): Error {
  return brokenFileError(name, 'damaged: a compressed chunk has fewer points than the header counts');
}

/** The decoder's numbers for the layers that hold the layout's fields. */
function wantedLayers({ format, fields }: LasLayout): Set<number> {
  const wanted = new Set([LAZ_PLAN, LAZ_HEIGHT, LAZ_CLASS, LAZ_FLAGS]);
  for (const { field, type, offset } of fields) {
    if (field === 'intensity') wanted.add(LAZ_INTENSITY);
    if (field === 'time') wanted.add(LAZ_TIME);
    if (field === 'red') wanted.add(LAZ_COLOUR);
    const extra = offset - LEAST_RECORD_SIZES[format];
    for (let byte = 0; extra >= 0 && byte < SCALAR_BYTES[type]; byte++) wanted.add(LAZ_EXTRA_BYTES + extra + byte);
  }
  return wanted;
}

function layerCount({ format, size }: LasLayout): number {
  return STANDARD_LAYERS[format] + size - LEAST_RECORD_SIZES[format];
}

/** After its first record, a chunk with layers has its count and their lengths. */
export function layeredHeadBytes(layout: LasLayout): number {
  return layout.size + 4 + 4 * layerCount(layout);
}

function openLayered(name: string, decoder: Decoder, chunk: Uint8Array, packet: LazPacket): OpenChunk {
  const { format, size } = packet.layout;
  const [standard, extraAt] = [STANDARD_LAYERS[format], LEAST_RECORD_SIZES[format]];
  const layers = layerCount(packet.layout);
  const slots = LAZ_EXTRA_BYTES + size - extraAt;
  const streams = new Uint32Array(decoder.memory.buffer, decoder.takeScratch(4 * slots), slots).fill(0);
  const [view, wanted] = [dataViewOf(chunk), wantedLayers(packet.layout)];
  let end = layeredHeadBytes(packet.layout);
  for (let layer = 0; layer < layers && end <= chunk.length; layer++) {
    const length = view.getUint32(size + 4 + 4 * layer, true);
    const slot = layer < standard ? layer : LAZ_EXTRA_BYTES + layer - standard;
    const isWanted = wanted.has(slot) && (layer >= standard || layer <= LAZ_COLOUR);
    // An empty layer stays closed: its field never changes.
    if (isWanted && (length > 0 || slot === LAZ_PLAN) && end + length <= chunk.length)
      streams[slot] = decoder.openStream(chunk.byteOffset + end, length);
    end += length;
  }
  if (end > chunk.length) throw brokenFileError(name, 'damaged: a compressed chunk is shorter than its layers');
  if (view.getUint32(size, true) < packet.skip + packet.count) throw tooFew(name);
  const state = decoder.newLayered(streams.byteOffset, chunk.byteOffset, extraAt, size, packet.version);
  return {
    streams: [...streams].filter((stream) => stream !== 0),
    decode: (into, count) => decoder.decodeLayered(state, into, count),
  };
}

function openInterleaved(decoder: Decoder, chunk: Uint8Array, { format, size }: LasLayout): OpenChunk {
  const stream = decoder.openStream(chunk.byteOffset + size, chunk.length - size);
  const state = decoder.newInterleaved(stream, chunk.byteOffset, format, size);
  return { streams: [stream], decode: (into, count) => decoder.decodeInterleaved(state, into, count) };
}

/** The records of `count` points of a chunk, after its first `skip`. They last until the next call. */
export function decompressChunk(name: string, bytes: Uint8Array, packet: LazPacket): Uint8Array {
  const { skip, count, layout } = packet;
  const { size } = layout;
  if (bytes.length < size) throw tooFew(name);
  const { decoder, chunk } = openDecoder(bytes, (count + ROOM_PER_BYTE) * size + OVERHANG);
  const records = new Uint8Array(decoder.memory.buffer, decoder.takeScratch(count * size + OVERHANG), count * size);
  const { streams, decode } =
    layout.format < 6 ? openInterleaved(decoder, chunk, layout) : openLayered(name, decoder, chunk, packet);
  // The first record is not compressed.
  records.set(chunk.subarray(0, size));
  for (let point = 1, end = skip + count; point < end; ) {
    const slice = Math.min(SLICE_POINTS, count, (point < skip ? skip : end) - point);
    decode(records.byteOffset + Math.max(0, point - skip) * size, slice);
    if (streams.some((stream) => decoder.bytesLeft(stream) < 0)) throw tooFew(name);
    point += slice;
  }
  if (packet.endsChunk && decoder.bytesLeft(streams[0]) > MOST_SPARE_BYTES)
    throw brokenFileError(name, 'damaged: a compressed chunk has more points than the header counts');
  return records;
}

/**
 * Decodes up to `most` points of a chunk without layers, to learn how many the bytes hold and how long they are.
 * Very regular points take less than a byte each, so the last byte may serve for any count from `fewest` to `count`.
 */
export function measureInterleaved(
  bytes: Uint8Array,
  layout: LasLayout,
  most: number,
): { count: number; fewest: number; length: number } {
  if (bytes.length < layout.size + CODE_BYTES) return { count: 0, fewest: 0, length: 0 };
  const { decoder, chunk } = openDecoder(bytes, (1 + ROOM_PER_BYTE) * layout.size + OVERHANG);
  const record = decoder.takeScratch(layout.size + OVERHANG);
  const { streams, decode } = openInterleaved(decoder, chunk, layout);
  let [count, fewest, left] = [1, 1, decoder.bytesLeft(streams[0])];
  while (count < most) {
    decode(record, 1);
    const now = decoder.bytesLeft(streams[0]);
    if (now < 0) break;
    count++;
    if (now < left) fewest = count;
    left = now;
  }
  return { count, fewest, length: bytes.length - left };
}
