// A raster as a tiled, deflated float32 GeoTIFF. The directory comes first and the tiles wait in a spool, so it suits a pipe.

import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { release } from '../../core/release.js';
import { SIGNATURE } from '../../core/signature.js';
import type { Crs } from '../../crs/crs.js';
import type { Sink } from '../../io/sink.js';
import type { Spool } from '../../io/spool.js';
import { drainSpools, type OnBytes } from '../formats/mesh-writer.js';
import { crsFields } from './crs-fields.js';
import { checkRasterSize, emptyTile, type Raster, TILE_SIDE, type Window } from './raster.js';
import { type Field, textField, tiffDirectory } from './tiff-directory.js';

export const NO_DATA = -9999;
/** The offsets of a plain TIFF have 32 bits. */
const MOST_PLAIN_BYTES = 2 ** 32 - 1;

const TAG = {
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  samplesPerPixel: 277,
  planarConfiguration: 284,
  software: 305,
  predictor: 317,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  sampleFormat: 339,
  pixelScale: 33550,
  tiePoint: 33922,
  noData: 42113,
};
const [DEFLATE, BLACK_IS_ZERO, INTERLEAVED, FLOAT_PREDICTOR, FLOAT_SAMPLES] = [8, 1, 1, 3, 3];
const FIXED_FIELDS: Field[] = [
  [TAG.bitsPerSample, 'short', [32]],
  [TAG.compression, 'short', [DEFLATE]],
  [TAG.photometric, 'short', [BLACK_IS_ZERO]],
  [TAG.samplesPerPixel, 'short', [1]],
  [TAG.planarConfiguration, 'short', [INTERLEAVED]],
  [TAG.predictor, 'short', [FLOAT_PREDICTOR]],
  [TAG.tileWidth, 'short', [TILE_SIDE]],
  [TAG.tileHeight, 'short', [TILE_SIDE]],
  [TAG.sampleFormat, 'short', [FLOAT_SAMPLES]],
  textField(TAG.software, SIGNATURE),
  textField(TAG.noData, String(NO_DATA)),
];

export interface GeoTiffTarget {
  /** The caller commits it. */
  sink: Sink;
  /** An empty one. */
  spool: Spool;
  crs?: Crs;
  onBytes?: OnBytes;
  signal?: AbortSignal;
  /** A longer file is a BigTIFF. */
  mostPlainBytes?: number;
}

/** Uses the values up. Rows go from the north, each as four planes of bytes from the highest, and then as differences. */
async function encoded(values: Float32Array): Promise<Uint8Array> {
  for (let at = 0; at < values.length; at++) if (Number.isNaN(values[at])) values[at] = NO_DATA;
  const words = new Uint32Array(values.buffer);
  const differences = new Uint8Array(values.byteLength);
  for (let row = TILE_SIDE - 1, to = 0; row >= 0; row--) {
    for (let shift = 24, last = 0; shift >= 0; shift -= 8) {
      for (let at = row * TILE_SIDE; at < (row + 1) * TILE_SIDE; at++) {
        const byte = (words[at] >>> shift) & 0xff;
        differences[to++] = byte - last;
        last = byte;
      }
    }
  }
  // zlib's result may be a view of a larger buffer.
  const bytes = new Uint8Array(await promisify(deflate)(differences));
  release(values, differences);
  return bytes;
}

/** The file's tiles start at the window's north-west corner, so each is cut from up to four of the raster's. */
async function spoolTiles(
  raster: Raster,
  window: Window,
  { spool, signal }: GeoTiffTarget,
): Promise<{ starts: number[]; lengths: number[] }> {
  const [starts, lengths]: number[][] = [[], []];
  // Tiles without data share these bytes. Not every reader takes a tile that has none.
  await spool.push(await encoded(emptyTile()));
  const emptyLength = spool.bytes;
  for (let north = window.north; north > window.south; north -= TILE_SIDE) {
    for (let west = window.west; west < window.east; west += TILE_SIDE) {
      signal?.throwIfAborted();
      const values = await raster.read({ west, south: north - TILE_SIDE, east: west + TILE_SIDE, north });
      const bytes = values?.some((value) => !Number.isNaN(value)) ? await encoded(values) : undefined;
      starts.push(bytes ? spool.bytes : 0);
      lengths.push(bytes ? bytes.length : emptyLength);
      if (bytes) await spool.push(bytes);
    }
  }
  return { starts, lengths };
}

/** Crops to the pixels that have data, and returns their window. If there are none, it writes nothing. */
export async function writeGeoTiff(raster: Raster, target: GeoTiffTarget): Promise<Window | undefined> {
  const { sink, spool, crs, onBytes = () => {}, mostPlainBytes = MOST_PLAIN_BYTES } = target;
  const { pixel } = raster;
  const window = raster.extent();
  if (!window) return undefined;
  const [width, height] = [window.east - window.west, window.north - window.south];
  checkRasterSize(width, height, pixel);
  const { starts, lengths } = await spoolTiles(raster, window, target);
  const fields: Field[] = [
    ...FIXED_FIELDS,
    [TAG.width, 'long', [width]],
    [TAG.height, 'long', [height]],
    [TAG.tileByteCounts, 'long', lengths],
    // Without a scale of 1 for z, GDAL takes the values for something other than heights.
    [TAG.pixelScale, 'double', [pixel, pixel, crs?.verticalCode ? 1 : 0]],
    [TAG.tiePoint, 'double', [0, 0, 0, window.west * pixel, window.north * pixel, 0]],
    ...crsFields(crs),
  ];
  function directory(isBig: boolean, firstTile: number): Uint8Array {
    const offsets = starts.map((start) => firstTile + start);
    return tiffDirectory([...fields, [TAG.tileOffsets, isBig ? 'long8' : 'long', offsets]], isBig);
  }
  const bigLength = directory(true, 0).length;
  const isBig = bigLength + spool.bytes > mostPlainBytes;
  sink.expect?.(bigLength + spool.bytes);
  await sink.write(directory(isBig, isBig ? bigLength : directory(false, 0).length));
  await drainSpools([spool], sink, onBytes);
  return window;
}
