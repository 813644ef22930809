import { createRequire } from 'node:module';
import { brokenFileError } from '../../core/errors.js';
import type { LasLayout } from './points.js';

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

/** The records of `count` points of a chunk, after its first `skip`. */
export async function decompressChunk(
  name: string,
  chunk: Uint8Array,
  skip: number,
  count: number,
  { format, size }: LasLayout,
): Promise<Uint8Array> {
  loaded ??= load();
  const laz = await loaded;
  try {
    const [input, output] = [laz._malloc(chunk.length), laz._malloc(count * size)];
    laz.HEAPU8.set(chunk, input);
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
