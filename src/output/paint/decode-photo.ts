// The task that decodes a photo which cannot be read by window: a JPEG, a PNG, or a TIFF in huge strips. Its pixels go to
// scratch space.

import { inflateSync } from 'node:zlib';
import { brokenFileError, explain, HermeshError, inputError } from '../../core/errors.js';
import { MB } from '../../core/memory-need.js';
import { byteSize, rounded } from '../../core/wording.js';
import { destinationOf, type Task, type TaskContext } from '../../engine/task.js';
import { loadBytes } from '../../io/byte-stream.js';
import { decodeJpeg, type Picture, pixelsOfJpeg } from '../../io/image-codecs.js';
import { putBlob } from '../../store/blobs.js';
import { type Photo, readOfFile } from './photos.js';
import { openTiff } from './tiff.js';
import { type Bands, readColors } from './tiff-colors.js';

/** Decoding takes up to 16 bytes a pixel, which this keeps under half of `--memory`. */
const PIXELS_PER_BYTE = 30e6 / (1024 * MB);
/** The decoder of JPEG cannot address more. */
const MOST_PIXELS = 120e6;
const END_OF_JPEG = 'ffd9';

export interface WholePhoto {
  path: string;
  /** The file's length, and the time of its last change. */
  size: number;
  modified: number;
  /** Of a TIFF. */
  bands?: Bands;
  /** Of a JPEG or a PNG. */
  noData?: number;
}

export type Decoded = Pick<Photo, 'width' | 'height' | 'decoded'>;

export function unreadable(path: string, error: unknown): unknown {
  const explained = explain(error, 'input', path);
  return explained instanceof HermeshError
    ? explained
    : inputError(path, `it cannot be read as a photo: ${(error as Error).message}`);
}

/** `weight` is what a pixel counts as, if it has over four bytes. */
function checkSize(path: string, pixels: number, memory: number, weight = 1): void {
  const most = Math.min(MOST_PIXELS, PIXELS_PER_BYTE * memory) / weight;
  if (pixels <= most) return;
  throw inputError(
    path,
    `it has ${rounded(pixels / 1e6, 3)} million pixels, and the limit at --memory ${byteSize(memory)} is ${rounded(most / 1e6, 3)} million. A tiled GeoTIFF may have any size: gdal_translate -of COG writes one.`,
  );
}

async function readPng(path: string, bytes: Buffer, memory: number): Promise<Picture> {
  const [width, height, bits] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20), bytes[24]];
  checkSize(path, width * height, memory, Math.ceil(bits / 8));
  return (await import('pngjs')).PNG.sync.read(bytes);
}

/** GDAL puts a mask after a JPEG's end, deflated and with a bit for each pixel, and after that the JPEG's length. */
function splitOffMask(bytes: Buffer): [jpeg: Buffer, mask?: Buffer] {
  const length = bytes.readUInt32LE(bytes.length - 4);
  const hasMask = length < bytes.length - 4 && bytes.toString('hex', length - 2, length) === END_OF_JPEG;
  return hasMask ? [bytes.subarray(0, length), bytes.subarray(length, -4)] : [bytes];
}

async function readJpeg(path: string, bytes: Buffer, memory: number): Promise<Picture> {
  const pixels = pixelsOfJpeg(bytes);
  if (pixels === 0) throw inputError(path, 'it is neither a JPEG nor a PNG.');
  const [jpeg, mask] = splitOffMask(bytes);
  if (jpeg.lastIndexOf(END_OF_JPEG, -1, 'hex') < jpeg.lastIndexOf('ffda', -1, 'hex'))
    throw brokenFileError(path, 'it is cut short');
  checkSize(path, pixels, memory);
  const picture = await decodeJpeg(jpeg);
  const shown = mask && inflateSync(mask, { maxOutputLength: pixels });
  for (let at = 0; shown && at < pixels; at++) if (!((shown[at >> 3] >> (at & 7)) & 1)) picture.data[4 * at + 3] = 0;
  return picture;
}

async function readTiff(path: string, bands: Bands, memory: number): Promise<Picture> {
  const image = await (await openTiff(path)).getImage();
  const [width, height] = [image.getWidth(), image.getHeight()];
  checkSize(path, width * height, memory, Math.ceil(image.getBytesPerPixel() / 4));
  return { width, height, data: await readColors(image, bands, [0, 0, width, height]) };
}

async function readPicture(path: string, length: number, memory: number): Promise<Picture> {
  const bytes = await loadBytes(path, { path, position: 0, length });
  return (bytes.toString('latin1', 1, 4) === 'PNG' ? readPng : readJpeg)(path, bytes, memory);
}

async function decodePhoto({ path, size, bands, noData }: WholePhoto, context: TaskContext): Promise<Decoded> {
  const { memory } = context;
  try {
    const { data, width, height } = await (bands ? readTiff(path, bands, memory) : readPicture(path, size, memory));
    for (let at = 0; noData !== undefined && at < data.length; at += 4)
      if (data[at] === noData && data[at + 1] === noData && data[at + 2] === noData) data[at + 3] = 0;
    const { place, key } = destinationOf(context);
    return { width, height, decoded: await putBlob(place, key, data) };
  } catch (error) {
    throw unreadable(path, error);
  }
}

export const DECODE_PHOTO: Task<WholePhoto, Decoded> = {
  name: 'decodePhoto',
  reads: ({ path }) => [readOfFile(path)],
  run: decodePhoto,
};
