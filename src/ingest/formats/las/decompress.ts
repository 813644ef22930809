import { createRequire } from 'node:module';
import { around, overlaps } from '../../../core/bounds.js';
import { dataViewOf } from '../../../core/bytes.js';
import { brokenFileError } from '../../../core/errors.js';
import type { Packet } from '../packet.js';
import { firstPoint } from './points.js';

type LazPacket = Packet & { kind: 'laz' };

interface ChunkDecoder {
  open(format: number, recordSize: number, address: number): void;
  getPoint(address: number): void;
  delete(): void;
}

interface LazPerf {
  HEAPU8: Uint8Array;
  _malloc(bytes: number): number;
  _free(address: number): void;
  ChunkDecoder: new () => ChunkDecoder;
}

let loaded: Promise<LazPerf> | undefined;

/** laz-perf listens for the process's uncaught errors, which are none of its business. */
function load(): Promise<LazPerf> {
  const events: NodeJS.EventEmitter = process;
  const before = ['uncaughtException', 'unhandledRejection'].map((event) => ({
    event,
    listeners: events.listeners(event),
  }));
  const silent = (): void => {};
  const loading = createRequire(import.meta.url)('laz-perf').createLazPerf({ print: silent, printErr: silent });
  for (const { event, listeners } of before) {
    for (const added of events.listeners(event)) if (!listeners.includes(added)) events.off(event, added as () => void);
  }
  return loading;
}

/** More than one point can take, so that the first that is read past a chunk's end comes from here. */
const PADDING = 256;
/** By point format. Each extra byte has a layer too. */
const LAYERED: Record<number, { size: number; layers: number } | undefined> = {
  6: { size: 30, layers: 9 },
  7: { size: 36, layers: 10 },
  8: { size: 38, layers: 11 },
};

async function decodeWith(
  padding: number,
  name: string,
  chunk: Uint8Array,
  { skip, count, layout: { format, size } }: LazPacket,
): Promise<Uint8Array> {
  loaded ??= load();
  const laz = await loaded;
  try {
    const [input, output] = [laz._malloc(chunk.length + PADDING), laz._malloc(count * size)];
    laz.HEAPU8.set(chunk, input);
    laz.HEAPU8.fill(padding, input + chunk.length, input + chunk.length + PADDING);
    const decoder = new laz.ChunkDecoder();
    decoder.open(format, size, input);
    for (let point = -skip; point < count; point++) decoder.getPoint(output + Math.max(0, point) * size);
    const records = laz.HEAPU8.slice(output, output + count * size);
    decoder.delete();
    laz._free(input);
    laz._free(output);
    return records;
  } catch {
    loaded = undefined;
    throw brokenFileError(name, 'damaged: one of its compressed chunks does not decode');
  }
}

/** After its first point, a chunk of the newer formats has its count and the sizes of its layers, which laz-perf would allocate unchecked. */
function statedCount(name: string, chunk: Uint8Array, { format, size }: LazPacket['layout']): number {
  const usual = LAYERED[format];
  const layers = usual ? usual.layers + size - usual.size : Infinity;
  const view = dataViewOf(chunk);
  let end = size + 4 + 4 * layers;
  for (let layer = 0; layer < layers && end <= chunk.length; layer++) end += view.getUint32(size + 4 + 4 * layer, true);
  if (end > chunk.length) throw brokenFileError(name, 'damaged: a compressed chunk is shorter than its layers');
  return view.getUint32(size, true);
}

/** The records of `count` points of a chunk, after its first `skip`. laz-perf makes points up beyond a chunk's end. */
export async function decompressChunk(name: string, chunk: Uint8Array, packet: LazPacket): Promise<Uint8Array> {
  const { skip, count, layout, stated } = packet;
  const { format, size } = layout;
  const tooFew = (): Error =>
    brokenFileError(name, 'damaged: a compressed chunk has fewer points than the header counts');
  if (format >= 6 && statedCount(name, chunk, layout) < skip + count) throw tooFew();
  const records = await decodeWith(0, name, chunk, packet);
  const last = firstPoint(records.subarray(-size), stated.scale, stated.offset);
  if (format >= 6 || overlaps(around(last, Math.max(...stated.scale)), stated.bounds)) return records;
  // The bounds may be what is wrong. True points do not depend on what follows the chunk.
  if (Buffer.compare(records, await decodeWith(255, name, chunk, packet)) !== 0) throw tooFew();
  return records;
}
