// Opens the images of a TIFF file, and refuses those whose pixels the geotiff package would misread.

import { statSync } from 'node:fs';
import type { GeoTIFF, GeoTIFFImage } from 'geotiff';
import { brokenFileError, inputError } from '../../core/errors.js';
import { decodeWebp } from '../../io/image-codecs.js';
import { readRange } from '../../io/locate.js';

/** Left, top, right and bottom, in pixels. */
export type PixelWindow = [number, number, number, number];

const COMPRESSION = {
  none: 1,
  lzw: 5,
  jpeg: 7,
  deflate: 8,
  oldDeflate: 32946,
  packBits: 32773,
  lerc: 34887,
  zstd: 50000,
  webp: 50001,
};
const UNREAD_COMPRESSIONS: Record<number, string> = {
  2: 'CCITT',
  3: 'CCITT',
  4: 'CCITT',
  6: 'the old style of JPEG',
  34712: 'JPEG 2000',
  34925: 'LZMA',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};
const YCBCR = 6;
const UNASSOCIATED_ALPHA = 2;

/** The package decodes WebP only in a browser. */
function addWebp({ addDecoder, BaseDecoder }: typeof import('geotiff')): void {
  class WebpDecoder extends BaseDecoder {
    override async decodeBlock(buffer: ArrayBufferLike): Promise<ArrayBufferLike> {
      const { data } = await decodeWebp(new Uint8Array(buffer));
      const bands = (this.parameters.bitsPerSample as number[]).length;
      for (let from = 0, to = 0; from < data.length; from += 4)
        for (let band = 0; band < bands; band++) data[to++] = data[from + band];
      return data.buffer;
    }
  }
  addDecoder(COMPRESSION.webp, async () => WebpDecoder);
}

let loaded: Promise<typeof import('geotiff')> | undefined;

/** The package's own reading would bypass `readRange`, through which a task gets the files that it has declared. */
function sourceOf(path: string): Parameters<typeof GeoTIFF.fromSource>[0] {
  async function read({ offset, length }: { offset: number; length: number }): Promise<ArrayBuffer> {
    const bytes = new Uint8Array(length);
    await readRange(path, offset, bytes);
    return bytes.buffer;
  }
  return { fetch: (slices) => Promise.all(slices.map(read)) } as ReturnType<typeof sourceOf>;
}

export async function openTiff(path: string): Promise<GeoTIFF> {
  loaded ??= import('geotiff').then((geotiff) => {
    addWebp(geotiff);
    return geotiff;
  });
  const file = await (await loaded).GeoTIFF.fromSource(sourceOf(path));
  // The package takes the tags that it loads late as little-endian, whatever the file is.
  file.parser.eager = !file.littleEndian;
  return file;
}

async function endOfPixels(image: GeoTIFFImage): Promise<number> {
  const names = image.isTiled
    ? (['TileOffsets', 'TileByteCounts'] as const)
    : (['StripOffsets', 'StripByteCounts'] as const);
  const [offsets, lengths] = await Promise.all(names.map((name) => image.getFileDirectory().loadValue(name)));
  return Array.from(offsets ?? []).reduce((end, offset, at) => Math.max(end, offset + (lengths?.[at] ?? 0)), 0);
}

/** What the package cannot read about the image, if anything. */
async function obstacleIn(image: GeoTIFFImage): Promise<string | undefined> {
  const tags = image.getFileDirectory();
  const compression = tags.getValue('Compression') ?? COMPRESSION.none;
  if (!Object.values(COMPRESSION).includes(compression))
    return `is compressed with ${UNREAD_COMPRESSIONS[compression] ?? `TIFF's codec ${compression}`}`;
  if (compression === COMPRESSION.lerc && tags.getValue('ExtraSamples')?.includes(UNASSOCIATED_ALPHA))
    return 'has transparency in LERC';
  const isThinned = String((await tags.loadValue('YCbCrSubSampling')) ?? [2, 2]) !== '1,1';
  if (tags.getValue('PhotometricInterpretation') === YCBCR && isThinned && compression !== COMPRESSION.jpeg)
    return 'has subsampled YCbCr without JPEG';
  const hasPredictor = ((await tags.loadValue('Predictor')) ?? 1) !== 1;
  return !image.littleEndian && image.getBitsPerSample() > 8 && hasPredictor
    ? 'has a predictor on big-endian words'
    : undefined;
}

export async function checkReadable(path: string, image: GeoTIFFImage): Promise<void> {
  const obstacle = await obstacleIn(image);
  if (obstacle)
    throw inputError(
      path,
      `it ${obstacle}, which hermesh does not read. gdal_translate -of COG writes a copy that it does.`,
    );
  // What lies beyond the end would be read as black.
  if ((await endOfPixels(image)) > statSync(path).size) throw brokenFileError(path, 'it is cut short');
}
